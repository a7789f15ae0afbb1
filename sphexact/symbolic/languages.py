"""How Python, C, R and Julia write a function of doubles. Only Julia needs a package, SpecialFunctions."""

from dataclasses import dataclass, field

from sphexact.symbolic.distribution_sources import C_CHI2, C_NORMAL_ISF, PYTHON_CHI2
from sphexact.symbolic.notation import Notation


@dataclass(frozen=True)
class Language(Notation):
    """Templates for `str.format`. `special` has one for each function of a `Special`, in its point x and degrees k."""

    comment: str
    opening: str
    closing: str
    parameter: str
    # Whole arguments become floating point, since their powers would overflow a machine integer.
    conversion: str
    assignment: str
    update: str
    result: str
    condition: str
    nan: str
    raised: str
    special: dict[str, str]
    branch: str
    loop: str
    # A further assignment to a name; an array of zeros; and its element, counted from 0.
    reassignment: str
    array: str
    element: str
    # The functions that go by another name.
    renamed: dict[str, str] = field(default_factory=dict)
    # What stands before exp, log and the like.
    math: str = ""
    # Around a function that two derivations may both bring, where a second definition is an error.
    guard: str = "{source}"
    normal_isf: str = ""
    imports: str = ""
    special_imports: str = ""
    chi2: str = ""
    whole_suffix: str = ""
    gap: int = 1
    advice_if_long: str = ""

    def special_template(self, function: str) -> str:
        """A language's own χ² law takes any degrees of freedom. Ours for whole ones does not."""
        return self.special.get(function) or self.special[function.removeprefix("real_")]

    def number(self, value: int) -> str:
        return f"{value}{self.whole_suffix}" if value < 2**53 else repr(float(value))

    def power(self, name: str, exponent: int) -> str:
        return self.raised.format(name, exponent)


LANGUAGES = {
    "python": Language(
        comment="# {}",
        opening="def {}({}):",
        closing="",
        parameter="{}",
        conversion="{0} = float({0})",
        assignment="{} = {}",
        update="{0} {1}= {2}",
        result="return {}",
        condition="if k == {} and j == {}:",
        nan='float("nan")',
        raised="{}**{}",
        special={
            "normal_cdf": "math.erfc(-{x}/math.sqrt(2))/2",
            "normal_sf": "math.erfc({x}/math.sqrt(2))/2",
            "normal_pdf": "math.exp(-{x}*{x}/2)/math.sqrt(2*math.pi)",
            "chi2_cdf": "chi2_tails({k}, {x})[0]",
            "chi2_sf": "chi2_tails({k}, {x})[1]",
            "real_chi2_cdf": "sphexact_chi2_tail({k}, {x}, 0)",
            "real_chi2_sf": "sphexact_chi2_tail({k}, {x}, 1)",
        },
        branch="if {}:",
        loop="while {}:",
        reassignment="{} = {}",
        array="{} = [0.0]*{}",
        element="{}[int({})]",
        math="math.",
        special_imports="import math",
        chi2=PYTHON_CHI2,
        gap=2,
    ),
    "c": Language(
        comment="// {}",
        opening="double {}({})\n{{",
        closing="}",
        parameter="double {}",
        conversion="",
        assignment="double {} = {};",
        update="{0} {1}= {2};",
        result="return {};",
        condition="if (k == {} && j == {}) {{",
        nan="NAN",
        raised="pow({}, {})",
        special={
            "normal_cdf": "erfc(-{x}/sqrt(2.0))/2",
            "normal_sf": "erfc({x}/sqrt(2.0))/2",
            "normal_pdf": "exp(-{x}*{x}/2)/sqrt(2*acos(-1.0))",
            "chi2_cdf": "chi2_tail({k}, {x}, 0)",
            "chi2_sf": "chi2_tail({k}, {x}, 1)",
            "real_chi2_cdf": "sphexact_chi2_tail({k}, {x}, 0)",
            "real_chi2_sf": "sphexact_chi2_tail({k}, {x}, 1)",
        },
        branch="if ({}) {{",
        loop="while ({}) {{",
        reassignment="{} = {};",
        array="double {}[{}] = {{0}};",
        element="{}[(int)({})]",
        renamed={"abs": "fabs", "min": "fmin"},
        guard="#ifndef SPHEXACT_{name}\n#define SPHEXACT_{name}\n{source}\n#endif",
        normal_isf=C_NORMAL_ISF,
        imports="#include <math.h>",
        chi2=C_CHI2,
        whole_suffix=".0",
    ),
    "r": Language(
        comment="# {}",
        opening="{} <- function({}) {{",
        closing="}",
        parameter="{}",
        conversion="{0} <- as.double({0})",
        assignment="{} <- {}",
        update="{0} <- {0} {1} {2}",
        result="return({})",
        condition="if (k == {} && j == {}) {{",
        nan="NaN",
        raised="{}^{}",
        special={
            "normal_cdf": "pnorm({x})",
            "normal_sf": "pnorm({x}, lower.tail = FALSE)",
            "normal_pdf": "dnorm({x})",
            "chi2_cdf": "pchisq({x}, {k})",
            "chi2_sf": "pchisq({x}, {k}, lower.tail = FALSE)",
        },
        branch="if ({}) {{",
        loop="while ({}) {{",
        reassignment="{} <- {}",
        array="{} <- numeric({})",
        element="{}[{} + 1]",
        advice_if_long="R is slow to compile functions this long: call compiler::enableJIT(0), then source() them.",
    ),
    "julia": Language(
        comment="# {}",
        opening="function {}({})",
        closing="end",
        parameter="{}",
        conversion="{0} = float({0})",
        assignment="{} = {}",
        update="{0} {1}= {2}",
        result="return {}",
        condition="if k == {} && j == {}",
        nan="NaN",
        raised="{}^{}",
        special={
            "normal_cdf": "erfc(-{x}/sqrt(2))/2",
            "normal_sf": "erfc({x}/sqrt(2))/2",
            "normal_pdf": "exp(-{x}*{x}/2)/sqrt(2*pi)",
            "chi2_cdf": "gamma_inc(({k})/2, max({x}, 0.0)/2)[1]",
            "chi2_sf": "gamma_inc(({k})/2, max({x}, 0.0)/2)[2]",
        },
        branch="if {}",
        loop="while {}",
        reassignment="{} = {}",
        array="{} = zeros({})",
        element="{}[Int({}) + 1]",
        special_imports="using SpecialFunctions: erfc, gamma_inc",
    ),
}
