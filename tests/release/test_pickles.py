"""Stored files keep opening: what a release pickled loads, and behaves as an object made today does."""

import io
import pickle

import pytest

import sphexact as sx
from tests.release import variety
from tests.release.surface import FROZEN, samples

_USES = {
    "design": lambda design: (repr(design), hash(design), design.p1),
    "steps": lambda design: (repr(design), hash(design), design.n1),
    "result": lambda value: (str(value), f"{value:.3e}", value.enclosure[0] <= value <= value.enclosure[1]),
    "complex": str,
    "max_error": lambda error: (str(error), f"{error.value:.2e}"),
    "bound": str,
    "test": lambda r: str((r.statistic, r.pvalue, r.W, r.design, r.approximations, r.mean, r.columns, r.left_out)),
    "grouped_test": lambda r: str((r, r.groups, r.mean, r.covariance, r.sigma2)),
    "report": lambda report: (report.passed, [(row.quantity, row.digits, row.fault) for row in report.rows]),
    "exact": lambda law: (law, str((law.sf(80), law.isf("0.01"), law.mean())), law.rvs(rng=1)),
    "edgeworth": lambda law: (law, str(law.cdf(1))),
    "bounds": lambda bounds: (bounds, str(bounds.bound1())),
    "large": lambda law: (law, str((law.sf(1), law.rho))),
    "quantiles": lambda law: (law, str(law.isf("0.05"))),
    **dict.fromkeys(
        ("independence", "equal_means", "compound_symmetry", "equal_covariances", "multisample_sphericity"),
        lambda hypothesis: (hypothesis, hash(hypothesis), str(sx.Exact(hypothesis, digits=8).sf(1))),
    ),
    "exact_test": lambda r: str((r, r.statistic, r.pvalue, r.design, r.usual, r.doubts, r.to_records())),
    "effects": lambda r: str((r, r.cells, r["visit"].test, r.to_records())),
    "alternative": lambda law: (law, str((law.power("0.05"), law.cdf(1)))),
    "sample_size": lambda found: str((found.N, found.design, found.power, found.power_before)),
}


@pytest.fixture(scope="module")
def fresh():
    return samples()


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.pickle")), ids=lambda path: path.stem)
def test_released_pickles_open(path, fresh):
    stored = pickle.loads(path.read_bytes())
    for name in stored:
        use = _USES[name]
        assert use(stored[name]) == use(fresh[name]), name
        assert use(pickle.loads(pickle.dumps(stored[name]))) == use(fresh[name]), name
    assert stored["report"].diagnoses[0].slip in str(stored["report"])


_VARIETY = {
    (path.stem, name): stored
    for path in sorted(FROZEN.glob("*.variety"))
    for name, stored in pickle.loads(path.read_bytes()).items()
}


def _of_a_test(result):
    values = (result.statistic, result.pvalue, result.design, result.columns, result.left_out, result.mean)
    return str(values), str(result.usual), str(result).count(str(result.pvalue)[:5]) > 0


_VARIETY_USES = {
    "refusal": lambda error: (isinstance(error, sx.InputError), str(error).partition(":")[0]),
    "expression": lambda kappa: kappa.subs({size: 30 if size.name == "N1" else 3 for size in kappa.free_symbols}).n(9),
    "off_grid": lambda bound: str(bound.value),
    "array": str,
    "fitted_report": lambda report: ([(row.digits, row.fault) for row in report.rows], "cumulant" in str(report)),
    "named_levels": lambda table: str((table, table.to_records())),
    "full_covariance": lambda law: (law, str(law.power("0.05"))),
    "dropout_study": _USES["sample_size"],
    "anova": lambda table: str((table, table.to_records())),
    **dict.fromkeys(("design_report", "orders"), lambda summary: (str(summary), summary.to_records())),
    **dict.fromkeys(("draws", "routine"), lambda report: (report.passed, len(report.to_records()), bool(str(report)))),
    **dict.fromkeys(("box_f", "saddlepoint"), lambda law: (law, str(law.sf(9)))),
    **dict.fromkeys(
        ("betas", "linear", "given_mean", "given_covariance", "given_population", "equal_populations", "wide_law"),
        _USES["independence"],
    ),
    "dataset": lambda case: (case.id, case.data.tolist()),
    "scipy": lambda law: f"{law.sf(9):.10e}",
}


@pytest.mark.parametrize(("release", "name"), _VARIETY)
def test_less_usual_pickles_open(release, name):
    use, stored = _VARIETY_USES.get(name, _of_a_test), pickle.loads(_VARIETY[release, name])
    assert use(stored) == use(variety.make(name)) == use(pickle.loads(pickle.dumps(stored)))


def modules_named_by(stored):
    """The modules of ours that the pickle of an object names."""
    modules = set()

    class Recording(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    Recording(io.BytesIO(pickle.dumps(stored))).load()
    return {module for module in modules if module.partition(".")[0] == "sphexact"}


def test_pickles_name_no_private_module(fresh):
    # sympy pickles a function by the path of its class, and Python an error. Those two modules do not move.
    objects = fresh | {name: variety.make(name) for name in variety.MAKERS if name not in ("expression", "refusal")}
    assert {name: named for name, made in objects.items() if (named := modules_named_by(made)) != {"sphexact"}} == {}
