"""The saddlepoint series as code, from the sizes and a value of −2 log λ to the tails and the density.

Its terms come from the recurrence of `formulas/saddlepoint.py`, in units of the distance to the pole. Written out they
would be sound only away from the mean; next to it the code sums their series in z, which takes many more cumulants.

With Stirling's remainder μ, and b, τ and d = t/u − 1 as in `cumulant_code.py`, K(z) is −(f/2) log(1 − z/τ) plus the
change from 0 to z of the signed sum of μ(b) − (b − ½) log(1 + d). Nothing in that grows with the rows.
"""

import math

import sympy

from sphexact.hypotheses.factors import degrees_of_freedom
from sphexact.symbolic.code import source_file
from sphexact.symbolic.cumulant_code import BERNOULLI, CAUTION, LawSource
from sphexact.symbolic.languages import Language
from sphexact.symbolic.limits import MAX_SYMBOLIC_ORDER
from sphexact.symbolic.named import NamedLaw
from sphexact.symbolic.translation import INDENT, translate

# The series in z is summed while z is within this part of the distance to the pole, until its terms are negligible.
_NEAR, _NEGLIGIBLE = 0.7, 1e-17
_LENGTH = 2 * MAX_SYMBOLIC_ORDER["saddlepoint"] + 2 + math.ceil(math.log(_NEGLIGIBLE, _NEAR))
_STIRLING_SERIES = f"\n{INDENT}".join(
    f"rest = {float(number / (2 * k * (2 * k - 1)))!r} + rest/(b*b)"
    for k, number in reversed(list(enumerate(BERNOULLI, start=1)))
)

_STIRLING = f"""
def sphexact_stirling(b):
    # log Gamma(b) less Stirling's formula.
    total = 0.0
    while b < 10:
        total += (b + 0.5)*log1p(1/b) - 1
        b += 1
    rest = 0.0
    {_STIRLING_SERIES}
    return total + rest/b

def sphexact_run_rest(z, dof, excess, weight, count):
    total = 0.0
    l = 0.0
    while l < count:
        b = (dof + l)/2 - weight*z
        total += sphexact_stirling(b) - (b - 0.5)*log1p((excess - l)/(2*b))
        l += 1
    return total
"""


def as_functions(law: NamedLaw, order: int, language: Language) -> str:
    source = LawSource(law)
    results = "".join(
        f"\ndef {source.call(f'saddlepoint_{name}', 'x')}:\n"
        f"{INDENT}return {source.call('sphexact_saddlepoint', kind, order, 'x')}\n"
        for kind, name in ((-1, "cdf"), (1, "sf"), (0, "pdf"))
    )
    own = translate(language, _saddle_point(source) + _series(source) + results, is_of_one_law=True)
    comments = [
        f"Saddlepoint series of order {order}, derived by sphexact.",
        "cdf, sf, pdf: the approximations to Pr(-2 log lambda <= x), to Pr(-2 log lambda > x) and to the density",
        *(f"{names}: {meaning}" for names, meaning in law.meanings.items()),
        CAUTION,
    ]
    functions = [*source.tilted(language), *translate(language, _STIRLING), *own]
    return source_file(language, comments, language.imports or language.special_imports, functions)


def _saddle_point(source: LawSource) -> str:
    call, law, tau = source.call, source.law, source.text(source.tau)
    poles = [
        [
            f"pole = min(pole, ({source.text(run.dof)})/({source.text(2 * run.weight)}))"
            for times, run in terms
            if not sympy.sympify(times).could_extract_minus_sign()
        ]
        for terms in law.factors
    ]
    return f"""
{source.heading("sphexact_pole")}
    # Where the cumulant generating function K of -2 log lambda ends.
    pole = {tau}
    {source.by_factor(poles)}
    return pole

{source.heading("sphexact_cgf", "z")}
    # K(z), up to a constant.
    total = -({source.text(degrees_of_freedom(law.terms, law.trace))})/2*log1p(-z/{tau})
    {source.sum_of_runs("sphexact_run_rest(z")}
    return total

def {call("sphexact_saddle", "x", "pole")}:
    # The z with K'(z) = x, by bisection in the logarithm of the distance to the pole.
    y = 310.0
    step = 170.0
    while step > 1e-17:
        if {call("sphexact_tilted", 1, "-pole*expm1(y)", 1)} < x:
            y -= 2*step
        y += step
        step /= 2
    return -pole*expm1(y)
"""


def _series(source: LawSource) -> str:
    call = source.call
    return f"""
def {call("sphexact_saddlepoint", "kind", "order", "x")}:
    # The lower tail, the density or the upper tail, for the kinds -1, 0 and 1.
    if x <= 0:
        return (kind*kind + kind)/2
    pole = {call("sphexact_pole")}
    z = {call("sphexact_saddle", "x", "pole")}
    gap = pole - z
    y = z/gap
    # Next to the mean, 1/u and 1/w would cancel. There w and each term are power series in y.
    extra = 0.0
    if abs(y) < {_NEAR}:
        extra = 2.0
        while abs(pow(y, (extra - 1))) > {_NEGLIGIBLE}:
            extra += 1
    variance = {call("sphexact_tilted", 2, "z", "1/gap")}
    h = zeros({_LENGTH})
    square = 0.0
    m = 2*order + extra
    while m >= 0:
        h[m] = 2*{call("sphexact_tilted", "m + 2", "z", "1/gap")}/((m + 2)*variance)
        square = h[m] - y*square
        m -= 1
    w = 0.0
    if extra > 0:
        w = y*sqrt(variance*square)
    if extra == 0:
        w = y/abs(y)*sqrt(2*(z*x - {call("sphexact_cgf", "z")} + {call("sphexact_cgf", "0.0")}))
    phi = normal_pdf(w)
    if phi == 0:
        return abs(kind)*(1 - kind*w/abs(w))/2
    P = zeros({_LENGTH})
    P[0] = 1.0
    moment = 1.0
    density = 0.0
    tail = 0.0
    k = 0.0
    while k <= order:
        # P is the series of h^(-k - 1/2).
        m = 1.0
        while m <= 2*k + extra:
            P[m] = 0.0
            j = 1.0
            while j <= m:
                P[m] += ((0.5 - k)*j/m - 1)*h[j]*P[m - j]
                j += 1
            m += 1
        term = 0.0
        m = 2*k + extra
        while m > 2*k:
            term = P[m] - y*term
            m -= 1
        if extra == 0:
            m = 0.0
            while m <= 2*k:
                term = (P[m] - term)/y
                m += 1
            tail -= moment*pow((1/w), (2*k + 1))
        density += moment*P[2*k]*pow((1/variance), k)
        tail += moment*term*pow((1/variance), (k + 0.5))
        moment *= -(2*k + 1)
        k += 1
    if kind == 0:
        return phi*density*gap/sqrt(variance)
    w *= kind
    return normal_sf(w) + kind*phi*tail
"""
