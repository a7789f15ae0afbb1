"""The model of code that follows the paper word for word. Each way to miscopy one of its formulas is a switch."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from types import CodeType
from typing import Any, NamedTuple

from flint import acb, arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import ChiSquare
from sphexact.formulas import edgeworth
from sphexact.formulas.series import convolution_power
from sphexact.hypotheses.sphericity import is_two_step
from sphexact.validation.diagnosis.patterns.errors import Point
from sphexact.validation.diagnosis.stages.miscopies import miscopies
from sphexact.validation.diagnosis.stages.model import Model, Stage, Stages
from sphexact.validation.diagnosis.stages.paper import FORMULAS
from sphexact.validation.diagnosis.stages.tails import chi_square_tail
from sphexact.validation.quantities.cases import Case

# The paper's sums run over every column and every index.
_MOST_COLUMNS, _HIGHEST_INDEX = 200, 20
_HEADS = {head.partition("(")[0]: head for head in FORMULAS}
# Numbers on the way to U₁ that may also be off by any factor.
_SCALED = ("m", "B", "c_v")
_REMEMBERED = ("kappa", "reduced", "gamma_kj", "b")


class _Formula(NamedTuple):
    title: str
    arguments: str
    text: str
    uses: tuple[str, ...]
    faults: dict[Stage, str]


@cache
def _formula(name: str) -> _Formula:
    title, text = FORMULAS[_HEADS[name]]
    uses = tuple(word for word in dict.fromkeys(re.findall(r"\w+", text)) if word in _HEADS)
    faults = {Stage(fault, "switch"): wrong for fault, wrong in miscopies(title, text).items()}
    return _Formula(title, _HEADS[name].removeprefix(name).strip("()"), text, uses, faults)


@cache
def _compiled(arguments: str, text: str) -> CodeType:
    """Only texts from `paper` come here, and never a user's."""
    return compile(f"lambda {arguments}: {text}" if arguments else text, "<paper>", "eval")


class _Program:
    """The formulas at one case, by name: a value, or a function if the formula has arguments."""

    def __init__(self, ar: BallArithmetic, case: Case, stages: Stages) -> None:
        self.ar, self.case, self.stages, inputs = ar, case, stages, case.inputs
        self.names = dict(ar.memo("functions of the paper", lambda: _functions(ar)))
        self.names |= {name: ar.num(inputs[name]) for name in "xtvcqhz" if name in inputs}
        self.names |= {"s": inputs.get("order", inputs.get("s")), "omitted": 0 if inputs.get("as_printed") else 1}
        self.names["divisor"] = (lambda k: 1) if inputs.get("as_printed") else self.names["factorial"]
        if case.design is not None:
            self.names |= {name: arb(getattr(case.design, name)) for name in ("N", "N1", "p1", "p2")}
            for name in ("p", "n", "n1"):  # a miscopy may bring them into any formula
                self[name]

    def __getitem__(self, name: str) -> Any:
        if name not in self.names:
            self.names[name] = self._evaluated(name)
        return self.names[name]

    def _evaluated(self, name: str) -> Any:
        formula, setting = _formula(name), self.stages.setting
        for used in formula.uses:
            self[used]
        if not setting:  # only the run with nothing changed is asked for the stages, of which there are hundreds
            self.stages.right.update(dict.fromkeys(formula.faults, 0))
        text = next((formula.faults[stage] for stage in setting if stage in formula.faults), formula.text)
        value = eval(_compiled(formula.arguments, text), self.names)
        if name in _SCALED:
            return value * self.stages.factor(formula.title)
        return cache(value) if name in _REMEMBERED else value

    def standardizing(self) -> tuple[Any, Any]:
        """The mean and the standard deviation on the case's scale."""
        if self.case.inputs["scale"] == "T":
            return 0, 1
        return self["kappa"](1) * self.stretch(), self["kappa"](2).sqrt() * self.stretch()

    def stretch(self) -> Any:
        """The statistic over X, where it is not standardized."""
        return self["N"] if self.case.inputs["scale"] == "lrt" else 1

    def lrt_scale(self) -> tuple[Any, Any]:
        """−2 log λ = shift + unit·x."""
        if self.case.inputs["scale"] == "T":
            return self["N"] * self["kappa"](1), self["N"] * self["kappa"](2).sqrt()
        return 0, self["N"] / self.stretch()


def _functions(ar: BallArithmetic) -> dict[str, Any]:
    def psi(order: int, a: arb) -> arb:
        return ar.memo(("ψ", order, a.mid().man_exp()), lambda: acb(a).polygamma(order).real)

    def convolution(term: Callable[[int], arb], k: int, j: int) -> arb:
        """Σ term(s₁) ⋯ term(s_k) over s₁ + … + s_k = j."""
        return convolution_power(ar, [term(s) for s in range(j + 1)], k)[j] if k > 0 else arb(int(j == 0))

    def method(name: str) -> Callable[[Any], Any]:
        return lambda x: getattr(x if isinstance(x, acb) else arb(x), name)()

    return {name: method(name) for name in ("exp", "log", "sqrt", "atan", "erfinv")} | {
        "i": acb(0, 1),
        "pi": arb.pi(),
        "prod": math.prod,
        "range": lambda *ends: range(*(int(float(end)) for end in ends)),
        "factorial": lambda k: arb(math.factorial(k)),
        "Gamma": method("gamma"),
        "upper_Gamma": lambda a, x: ar.upper_gamma(arb(a), arb(x)),
        "hyp1f1": lambda a, b, x: ar.hyp1f1(arb(a), arb(b), arb(x)),
        "psi": psi,
        "Phi": lambda x: edgeworth.normal_sf(ar, -x),
        "phi": partial(edgeworth.normal_pdf, ar),
        "He": lambda degree, x: edgeworth.hermite(ar, x, degree + 1)[degree],
        "convolution": convolution,
    }


def _plain(name: str, *arguments: str) -> Callable[[_Program], Any]:
    """The quantity is one formula, at these inputs."""

    def value(program: _Program) -> Any:
        inputs = (program.names.get(one, program.case.inputs[one]) for one in arguments)
        return program[name](*inputs) if arguments else program[name]

    return value


def _cumulant(program: _Program) -> Any:
    case = program.case
    s = {"mean": 1, "var": 2}.get(case.quantity.member) or case.inputs["s"]
    if case.inputs["scale"] == "T":
        return program["kappa_T"](s) if s > 1 else 0
    return program["kappa"](s) * program.stretch() ** s


def _cf(program: _Program) -> Any:
    return program["cf_T"] if program.case.inputs["scale"] == "T" else program["cf"](program["t"] * program.stretch())


def _edgeworth(program: _Program) -> Any:
    (mean, deviation), member = program.standardizing(), program.case.quantity.member
    if member == "cf":
        t, program.names["t"] = program["t"], program["t"] * deviation
        return program["cf_s"] * acb(0, t * mean).exp()
    value = program[{"cdf": "Q", "sf": "Q_upper", "pdf": "density"}[member]]((program["x"] - mean) / deviation)
    return value / deviation if member == "pdf" else value


def _cornish_fisher(program: _Program) -> Any:
    mean, deviation = program.standardizing()
    z = program["z_q"](program.ar.num(_upper_level(program.case)))
    return mean + deviation * program["percentile"](z, program["m"] if program.case.inputs.get("as_printed") else 1)


def _large_sample(program: _Program) -> Any:
    case, (shift, unit) = program.case, program.lrt_scale()
    prefix = "modified_" if case.inputs["modified"] else ""
    if "q" not in case.inputs:

        def tail(f: arb, x: arb) -> float:
            return chi_square_tail(float(f), float(x), case.quantity.member == "sf")

        return program[f"{prefix}series"](tail, shift + unit * program["x"])
    f, q = math.floor(float(program["f"])), _upper_level(case)
    if f < 1:
        return math.nan
    limit = program.ar.memo(("χ²", f, q), lambda: upper_quantile(ChiSquare(f), q, 64))
    return (program[f"{prefix}quantile"](limit) - shift) / unit


def _upper_level(case: Case) -> Fraction:
    return case.inputs["q"] if case.quantity.member == "isf" else 1 - case.inputs["q"]


# The paper has these two expansions to order 2. At another order the model misses the reference, and is not used.
_QUANTITIES: dict[str, Callable[[_Program], Any]] = {
    **{f"cornish_fisher.{member}": _cornish_fisher for member in ("ppf", "isf")},
    **{f"large_sample.{member}": _large_sample for member in ("cdf", "sf", "ppf", "isf")},
}
_QUANTITIES |= {
    **{f"large_sample.{name}": _plain(name) for name in ("beta", "gamma", "rho", "gamma_star")},
    **{f"exact.{member}": _cumulant for member in ("cumulant", "mean", "var")},
    **{f"exact.cf.{part}": _cf for part in ("real", "imag")},
    **{f"edgeworth.{member}": _edgeworth for member in ("cdf", "sf", "pdf", "cf.real", "cf.imag")},
    **{f"bounds.{name}": _plain(name) for name in ("m0", "m", "B", "c_v", "U1", "I2", "U2", "U2_simple")},
    **{name: _plain(name, "v") for name in ("L1", "L2", "L3")},
    "H": _plain("H", "z"),
    "exact.lambda_moment": _plain("moment"),
    "edgeworth.gamma": _plain("gamma_kj", "k", "j"),
    "bounds.b": _plain("b", "s"),
    "bounds.R": _plain("R", "k", "l"),
    "bounds.F": lambda program: program["F"](abs(program["t"])),
}


def _is_covered(case: Case) -> bool:
    if case.design is not None and not (is_two_step(case.design) and case.design.p <= _MOST_COLUMNS):
        return False
    return case.quantity.name in _QUANTITIES and all(case.inputs.get(name, 0) <= _HIGHEST_INDEX for name in "skjl")


def _value(ar: BallArithmetic, point: Point, stages: Stages) -> Any:
    if not _is_covered(case := point.case):
        return math.nan
    try:
        value = _QUANTITIES[case.quantity.name](_Program(ar, case, stages))
    except (IndexError, NameError):  # a miscopy can ask for what is not there
        return math.nan
    return getattr(value, str(case.quantity.part)) if case.quantity.member == "cf" else value


TRANSCRIPTION = Model(_value)
