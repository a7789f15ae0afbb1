"""What a release promises, read off the library that is imported.

`python -m tests.release.surface` freezes the present release. A frozen file is never edited or written again.
"""

import inspect
import json
import pickle
import warnings
from contextlib import chdir
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory

import click
from click.testing import CliRunner

import sphexact as sx
from sphexact.cli import cli
from tests.release import variety

FROZEN = Path(__file__).parent / "frozen"
EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
_DESIGN = "--N1 41 --N2 20 --p1 5 --p2 5"
COMMANDS = [
    f"report {_DESIGN} --digits 8 --certify",
    "report --rows 30,22,18 --columns 2,1,1 --groups 2 --digits 6",
    f"eval exact.sf edgeworth.cdf bounds.bound2.c {_DESIGN} --x 1.5,3 --digits 40 --certify",
    "eval --list",
    "orders --N1 100 --N2 100 --p1 2 --p2 2 --up-to 2 --tolerance 0.01 --certify",
    "derive edgeworth --order 2",
    "vectors exact.isf --suite typical --digits 10",
    "check mine.csv",
    "test simulated_trial.csv --contrasts --group arm",
    "paper table 1",
    "paper errata 1",
    "paper figure 3 --draws 100 --out figure.png",
    "report --hypothesis independence --N 20 --p 4 --sets 1,3 --digits 6",
    "eval exact.isf --N 4:10:2 --p 2:4 --q 0.05 --digits 6",
    "vectors exact.sf --hypothesis equal-covariances --complete --digits 6",
    "check box_m.csv",
    "test simulated_trial.csv --group arm --hypothesis equal-means --digits 8",
    "test simulated_cells.csv --group arm --factor side=left,right --factor visit=4 --digits 8",
    "test visits_covariance.csv --covariance 30 --contrasts --digits 8",
    "power --N1 40 --N2 20 --p1 2 --p2 1 --variances 2,1,1 --digits 6 --certify",
    "power --N 30 --p 4 --cov visits_covariance.csv --contrasts --q 0.05 --target 0.9 --digits 6",
    "eval exact.isf saddlepoint.isf --beta 3.5,1.25 --beta 4,0.5,2 --q 0.05 --scale X --digits 12",
    "eval exact.isf --hypothesis linear --rows 36,30 --columns 2,1 --groups 6 --tested 2 --q 0.05 --scale W",
    "eval approximation.sf --method box-f --hypothesis equal-covariances --sizes 5,5 --columns 1 --x 8 --scale lrt",
    "orders --N 20 --p 3 --orders 0:2:2",
    "derive saddlepoint --order 1",
    "check bartlett.csv",
    "test simulated_trial.csv --group arm --contrasts --hypothesis effects --digits 8",
    "test simulated_trial.csv --group arm --hypothesis random-dropout --digits 8",
    "test simulated_trial.csv --where arm=control --complete-rows --hypothesis given-mean --null-mean 0x4 --digits 8",
]
# Kinds of result that `samples` lacks, by their names in `variety`.
_MORE_OWNERS = ("anova", "design_report", "orders", "draws", "box_f", "saddlepoint", "betas", "dataset", "routine")
_ROWS = [[12, 15, 14], [9, 11, 15], [14, 13, 19], [10, 14, 12], [13, 18, 21], [8, 9, 9], [11, 16, None]]


def samples():
    """An object of each kind that a user may have pickled."""
    design = sx.Design(N1=41, N2=20, p1=5, p2=5)
    exact = sx.Exact(design, digits=20, scale="lrt")
    edgeworth = sx.Edgeworth(design, digits=8, certify=True)
    bounds, large = sx.ErrorBounds(design, digits=8), sx.LargeSample(design, modified=True, digits=8)
    quantiles = sx.CornishFisher(design, 3, digits=8)
    large.sf(1), quantiles.isf("0.05")
    return {
        "design": design,
        "steps": sx.Design.monotone(rows=(30, 22, 18), columns=(2, 1, 1), groups=2),
        "result": exact.sf(80),
        "complex": exact.cf("0.1"),
        "max_error": edgeworth.max_error(),
        "bound": bounds.bound2(),
        "test": sx.sphericity_test(_ROWS, contrasts=True, digits=8),
        "grouped_test": sx.sphericity_test(_ROWS, groups=list("abababa"), digits=8),
        "report": sx.testing.check(EXAMPLES / "mine.csv"),
        **{"exact": exact, "edgeworth": edgeworth, "bounds": bounds, "large": large, "quantiles": quantiles},
        **_other_hypotheses(),
        **_planning(design),
    }


def _other_hypotheses():
    cells = [[(i * j + i**2 * (j % 3) + j**3) % 17 for j in range(6)] for i in range(10)]
    return {
        "independence": sx.Independence(rows=(20, 15), columns=(2, 2), sets=(1, 3)),
        "equal_means": sx.EqualMeans(rows=30, columns=3, groups=3),
        "compound_symmetry": sx.CompoundSymmetry(rows=20, columns=4),
        "equal_covariances": sx.EqualCovariances(sizes=(20, 30), columns=4),
        "multisample_sphericity": sx.MultisampleSphericity(sizes=(20, 30), columns=4),
        "exact_test": sx.exact_test(_ROWS, "independence", digits=8),
        "effects": sx.exact_test(cells, factors={"side": 2, "visit": 3}, digits=8),
    }


def _planning(design):
    alternative = sx.Alternative(design, [2] + [1] * 9, digits=8)
    alternative.power("0.05")
    return {"alternative": alternative, "sample_size": sx.sample_size([9, 1], "0.8", digits=8)}


def owners():
    """Whatever has public members: the modules, the classes and the kinds of result."""
    objects = samples()
    report = objects["report"]
    return {
        **{"sphexact": sx, "symbolic": sx.symbolic, "testing": sx.testing, "strategies": sx.testing.strategies},
        **{"row": report.rows[0], "summary": next(iter(report.quantities.values())), "diagnosis": report.diagnoses[0]},
        **{
            "effect": objects["effects"]["visit"],
            "epsilon": objects["test"].epsilon,
            "usual": objects["test"].usual[0],
        },
        **objects,
        **{name: variety.make(name) for name in _MORE_OWNERS},
    }


def parameters(member):
    """[name, kind, default] for each parameter, or None for what is not a function or class of ours."""
    if not (callable(member) and str(getattr(member, "__module__", "")).startswith("sphexact")):
        return None
    if isinstance(member, type) and issubclass(member, Exception):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(member).parameters.values()
    ]


def _public_names(name, owner):
    if name in ("result", "complex"):  # the rest is mpmath's
        return ["enclosure", "real", "imag"]
    if name == "strategies":
        return ["designs", "hypotheses"]
    # A GammaLaw inherits the names of the sizes, but has none.
    members = [member for member in dir(owner) if not member.startswith("_") and hasattr(owner, member)]
    return getattr(owner, "__all__", None) or members


def flags(command=cli, path=""):
    """For each command, each spelling of an option with whether it takes a value, and its choices."""
    found = {
        path: {
            spelling: [getattr(option, "is_flag", False), list(getattr(option.type, "choices", ()))]
            for option in command.params
            for spelling in (option.opts if isinstance(option, click.Option) else [f"argument {option.name}"])
        }
    }
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), f"{path} {name}".strip())
    return found


def json_output(command):
    with TemporaryDirectory() as folder, chdir(copytree(EXAMPLES, Path(folder) / "examples")):
        return json.loads(CliRunner().invoke(cli, [*command.split(), "--format", "json"]).stdout)


def _freeze():
    with warnings.catch_warnings(action="ignore"):
        members = {
            name: {member: parameters(getattr(owner, member)) for member in _public_names(name, owner)}
            for name, owner in owners().items()
        }
    surface = {"members": members, "flags": flags(), "json": {command: json_output(command) for command in COMMANDS}}
    with (FROZEN / f"{sx.__version__}.json").open("x", encoding="utf-8") as file:
        json.dump(surface, file, ensure_ascii=False, separators=(",", ":"))
    with (FROZEN / f"{sx.__version__}.pickle").open("xb") as file:
        pickle.dump(samples(), file)
    variety.freeze(FROZEN / f"{sx.__version__}.variety")


if __name__ == "__main__":
    _freeze()
