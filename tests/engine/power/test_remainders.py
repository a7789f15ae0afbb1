"""Each bound of the power against the quantity that it bounds. Most must also be within a stated factor of it."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from flint import acb, acb_poly, arb, arb_mat
from mpmath import mp, mpf

import sphexact as sx
from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint
from sphexact.distributions.sample_size import design_at
from sphexact.engine.inversion.saddle import saddle
from sphexact.engine.power import binomial, envelope, series, spectrum, truncation
from sphexact.engine.power.family import Family
from sphexact.engine.power.mixture import Mixture
from sphexact.engine.power.probability import tail
from sphexact.engine.power.real_axis import LaplaceEstimate, log_R_bound
from sphexact.engine.power.rule import CentredRule, MixtureRule, Task, exact_ends
from sphexact.engine.power.search import Search
from sphexact.engine.power.series import HypergeometricSeries
from sphexact.engine.power.spectrum import Spectrum
from tests.engine.power.closed_forms import two_columns

CASES = {
    "two": (sx.Design.complete(N=6, p=2), (1, 4)),
    "dropout": (sx.Design(N1=7, N2=20, p1=1, p2=2), (1, 3, 2)),
    "repeated": (sx.Design.monotone(rows=(20, 15, 12), columns=(2, 2, 2), groups=2), (2, 1, 2, 2, 3, 1)),
}
TILTS = [Fraction(-30), Fraction(-1), Fraction(-1, 1000), Fraction(1, 1000), Fraction(9, 10)]


@pytest.fixture(params=CASES)
def mixture(request, ar):
    design, variances = CASES[request.param]
    return Mixture(ar, design._law, list(map(Fraction, variances)))


def R(mixture, z, terms):
    A = ball(mixture.A)
    total = HypergeometricSeries(mixture.levels, mixture.thetas).at(acb(z), A, A - ball(mixture.W) * acb(z), terms)
    return total * mixture.log_first_weight(256).exp()


def test_series_of_one_spike_is_gauss_function(ar):
    mixture, z = Mixture(ar, sx.Design.complete(N=6, p=3)._law, list(map(Fraction, (3, 1, 1)))), acb(-1, 2)
    gauss = acb(arb(2) / 3).hypgeom_2f1(2.5 - z, 7.5, 7.5 - 3 * z) * arb(3) ** -2.5
    assert abs(R(mixture, z, 300) / gauss - 1) < 1e-35


@pytest.mark.parametrize("tilt", TILTS, ids=float)
def test_bound_on_R(ar, mixture, tilt):
    v = ball(tilt * mixture.null.pole)
    true = R(mixture, v, 1500).real
    assert true < log_R_bound(ar, mixture, v).exp() < 60 * true


@pytest.mark.parametrize("tilt", TILTS[1:], ids=float)
def test_omitted_terms(ar, mixture, tilt):
    v = ball(tilt * mixture.null.pole)
    whole = R(mixture, v, 900).real
    for terms in (30, 80, 200):
        rest = whole - R(mixture, v, terms).real
        assert rest < truncation.omitted_terms(ar, mixture, v, terms) < (500 if terms == 200 else 1e12) * rest


def null_draws(mixture, size=40_000):
    """X and Σ θD under the null hypothesis, from its gamma variables."""
    design, variances = next((d, np.array(v)) for d, v in CASES.values() if d._law == mixture.null.law)
    rng = np.random.default_rng(0)
    rows, groups = (np.repeat(sizes, design.columns) for sizes in (design.rows, design.groups))
    j, w = np.arange(design.p), rows / design.N
    residual = rng.standard_gamma((rows - groups - j) / 2, (size, design.p))
    total = residual + rng.standard_gamma(j / 2, (size, design.p))
    trace = total.sum(axis=1)
    return w.sum() * np.log(trace / w.sum()) - np.log(residual / w) @ w, total @ (1 - 1 / variances) / trace


def test_largest_share(ar, mixture):
    X, shares = null_draws(mixture)
    x, centre = (
        np.median(X),
        sum(float(t * level.w / mixture.W) for t, level in zip(mixture.thetas, mixture.levels, strict=True)),
    )
    seen = shares[X <= x].max() - centre
    assert seen < truncation.largest_share(ar, mixture, arb(x)) - centre < 1.6 * seen


@pytest.mark.parametrize("upper", [False, True])
def test_omitted_part_of_a_tail(ar, mixture, upper):
    X, shares = null_draws(mixture)
    x, A = np.median(X), float(mixture.A)
    density, term = (1 - shares) ** -A, np.ones_like(shares)
    inside = (X > x if upper else X <= x) * float(mixture.log_first_weight(256).exp())
    bound = truncation.omitted_tail(ar, mixture, ball(mixture.null.pole) * (0.1 if upper else -1), arb(x))
    for k in range(int(A) + 12):
        density, term = density - term, term * shares * (A + k) / (k + 1)
        assert np.mean(density * inside) < bound(k + 1)
    assert bound(k + 1) < 100


def test_omitted_likelihood(ar, mixture):
    A, share = ball(mixture.A), arb(0.3)
    kept = sum(A.rising(k) / arb.fac_ui(k) * share**k for k in range(40))
    rest = ((1 - share) ** -A - kept) * mixture.log_first_weight(256).exp()
    assert rest < truncation.omitted_likelihood(ar, mixture, share, 40) < 1.1 * rest


def hyperbola(centre, size, angle, u):
    return centre + size * acb(angle, u).sin()


@pytest.mark.parametrize(("size", "angle"), [(1, 0.78), (40, 0.2), (300, 0.02)])
def test_envelope_bounds_the_kept_terms(ar, mixture, size, angle):
    centre, terms = (-1 - size * arb(angle).sin()).mid(), 60
    cover, gaps = envelope.PositiveTerms(mixture, terms).envelope(ar, centre, arb(size), angle), []
    for u in np.linspace(0, 5, 21):
        z = hyperbola(centre, size, angle, u)
        gaps.append(cover.log_factor(z) - mixture.between(ar, z).real - abs(R(mixture, z, terms)).log())
    assert all(gap > 0 for gap in gaps) and gaps[0] < 6


def test_the_drift_is_needed(ar):
    """Far variances make the kept terms grow along a hyperbola that bends early."""
    mixture = Mixture(ar, sx.Design.complete(N=6, p=2)._law, [Fraction(1), Fraction(200)])
    cover, z = (
        envelope.PositiveTerms(mixture, 2000).envelope(ar, arb(-1), arb(1), 0.78),
        hyperbola(arb(-1), 1, 0.78, 2.5),
    )
    size = mixture.between(ar, z).real + abs(R(mixture, z, 2000)).log()
    assert cover.offset + cover.drift * hyperbola(arb(-1), 1, 0.78, 0).real < size < cover.log_factor(z)


def task(ar, mixture, x, tolerance):
    estimate = LaplaceEstimate(mixture)
    return Task(ar, estimate, saddle(estimate, Fraction(x)), ball(Fraction(x)), arb(tolerance))


def test_edges_bound_their_integrals(ar, mixture):
    rule = MixtureRule(task(ar, mixture, 1, 1e-3))
    centre, size = rule.contour.centre, rule.contour.size
    for side in (rule.contour.left, rule.contour.right):
        again = rule.kept.edge(ar, centre, size, side.angle, arb(1))
        us, heights = np.linspace(0, 2, 41) ** 2, []
        for u in us:
            z = hyperbola(centre, size, side.angle, u)
            value = (mixture.null.cgf(ar, z) - z).exp() * R(mixture, z, rule.terms) * size * acb(side.angle, u).cos()
            heights.append(float(abs(value / z)) / np.pi)
        integral = sum((a + b) / 2 * step for (a, b), step in zip(pairwise(heights), np.diff(us), strict=True))
        assert integral < again.tail < 1e7 * integral


@pytest.mark.parametrize("x", ["1/100", "1", "6"])
@pytest.mark.parametrize("tolerance", [1e-2, 1e-6])
@pytest.mark.parametrize("rule", [MixtureRule, CentredRule])
def test_rule_encloses_a_closed_form_at_a_coarse_tolerance(ar, rule, x, tolerance):
    job = task(ar, Mixture(ar, sx.Design.complete(N=6, p=2)._law, [Fraction(1), Fraction(4)]), x, tolerance)
    with mp.workdps(15):
        true = two_columns(6, 4, float(Fraction(x)))[bool(job.at.v > 0)]
    found = rule(job).smaller_tail()
    assert found.contains(float(true)) and found.rad() < 10 * tolerance


def test_a_rule_is_evaluated_at_the_ends_of_the_ball_itself(ar):
    x = arb(1) / 3 + arb(0, 2.0**-300)
    centre, radius = midpoint(x), midpoint(x.rad())
    assert [(midpoint(end), end.rad()) for end in exact_ends(x)] == [(centre - radius, 0), (centre + radius, 0)]
    assert midpoint(x.upper()) > centre + radius


@pytest.mark.parametrize("depth", [1, 3, 6])
def test_power_sums_enclose_what_they_omit(ar, depth):
    thetas, shapes = [arb(1) / 50, arb(-1) / 80, arb(1) / 200], [acb(90, 20), acb(40, 10), acb(70, 15)]
    sums = [sum(theta**j * shape for theta, shape in zip(thetas, shapes, strict=True)) for j in range(1, depth + 1)]
    found = series.by_power_sums(sums, sum(map(abs, shapes)), thetas[0], 12)
    powers = [
        acb_poly([b.rising(k) / arb.fac_ui(k) * t**k for k in range(12)]) for t, b in zip(thetas, shapes, strict=True)
    ]
    true = math.prod(powers).coeffs()
    assert all(c.overlaps(true[k]) for k, c in enumerate(found))
    assert found[-1].rad() < 20 * abs(found[-1].mid() - true[11])


def centred(mixture):
    return mixture.about(mixture.W / sum(level.w / level.variance for level in mixture.levels))


def test_the_centred_series_is_the_same_function(ar):
    mixture, z = Mixture(ar, sx.Design(N1=9, N2=5, p1=1, p2=2)._law, list(map(Fraction, (4, 5, 6)))), acb(9, 2)
    assert abs(R(centred(mixture), z, 120) / R(mixture, z, 220) - 1) < 1e-40


@pytest.mark.parametrize("tilt", [-3, 0, 0.2])
def test_omitted_signed_terms(ar, tilt):
    """Against the mean modulus of the omitted terms, over the tilted Beta law of two levels' shares."""
    mixture = centred(Mixture(ar, sx.Design(N1=150, N2=50, p1=1, p2=1)._law, [Fraction(1), Fraction(5, 4)]))
    v, A = tilt * float(mixture.null.pole), float(mixture.A)
    shares = np.linspace(0, 1, 4001)[1:-1]
    first, second = (float(m) - float(w) * v - 1 for _, m, w in mixture.levels)
    logs = first * np.log(shares) + second * np.log1p(-shares)
    y = abs(float(mixture.thetas[0]) * shares + float(mixture.thetas[1]) * (1 - shares))
    terms = np.cumprod([y * (A + k) / (k + 1) for k in range(200)], axis=0)
    untilt = np.exp(float(mixture.log_first_weight(256)))
    for kept in (10, 25, 40):
        true = untilt * np.average(terms[kept - 1 :].sum(axis=0), weights=np.exp(logs - logs.max()))
        assert true < truncation.omitted_terms(ar, mixture, arb(v), kept) < (1e6 if tilt >= 0 else 1e15) * true


def test_largest_share_of_either_sign(ar, mixture):
    (X, shares), moved = null_draws(mixture), centred(mixture)
    x = np.median(X)
    seen = abs(1 - float(moved.centre) * (1 - shares[X <= x])).max()
    assert seen < truncation.largest_share(ar, moved, arb(x)) < 1.6 * seen


@pytest.mark.parametrize("angle", [0.78, 0.4, 0.05])
@pytest.mark.parametrize(
    ("design", "variances", "slack"),
    [
        (sx.Design.complete(N=10**6, p=3), ("1", "1.003", "1.006"), 3),
        (sx.Design.monotone(rows=(10**6, 10**4), columns=(1, 2), groups=50), ("1.02", "1", "1.05"), 3),
        (sx.Design(N1=6, N2=10**5, p1=1, p2=1), ("3", "1"), 25),
    ],
    ids=["local", "dropout", "divergent"],
)
def test_envelope_bounds_the_signed_terms(ar, design, variances, slack, angle):
    mixture = centred(Mixture(ar, design._law, list(map(Fraction, variances))))
    size = ball(mixture.null.pole).mid() / 2
    centre = (-size / 2 - size * arb(angle).sin()).mid()
    offset, drift = envelope.SignedTerms(mixture, 30).envelope(ar, centre, size, angle)
    largest = max(float(abs(R(mixture, hyperbola(centre, size, angle, u), 30)).log()) for u in np.linspace(0, 5, 41))
    assert drift == 0 and largest < offset < largest + slack


@pytest.mark.parametrize("variances", [[3] + [1] * 11, [1] + [3] * 11, range(8, 20)], ids=["spike", "dip", "even"])
@pytest.mark.parametrize("z", [acb(-1, 0.5), acb(0.5, 1)], ids=str)
def test_binomial_remainder(ar, variances, z):
    mixture = Mixture(ar, sx.Design.complete(N=16, p=12)._law, list(map(Fraction, variances)))
    centre, a = binomial.centre_of(mixture), -12 * z
    about = HypergeometricSeries(mixture.levels, [1 - level.variance / centre for level in mixture.levels])
    scale = (z * sum(ball(w) * ball(centre / variance).log() for variance, _, w in mixture.levels)).exp()
    true, factor = R(mixture, z, 900), (mixture.between(ar, z.real) - mixture.between(ar, z).real).exp()
    for terms in (8, 16, 30):
        error = abs(true - scale * about.at(z, a, ball(mixture.A) + a, terms))
        assert error < factor * binomial.binomial_remainder(ar, mixture, centre, z, terms) < 1e15 * error


def test_coefficient_bound(ar):
    pairs = [(arb(-2), arb(5)), (arb(0.5), arb(30)), (arb(0.25), arb(7))]
    for k in (2, 10, 60):
        with mp.workdps(60):
            powers = [
                [mp.rf(float(b), i) / mp.factorial(i) * mpf(float(t)) ** i for i in range(k + 1)] for t, b in pairs
            ]
            true = float(np.convolve(np.convolve(powers[0], powers[1]), powers[2])[k])
        assert true < binomial.log_even_coefficient(pairs, k).exp() < 1e6 * true


def with_eigenvalues(values):
    """A full rational matrix, by a reflection."""
    u = np.array([Fraction(i + 1) for i in range(len(values))])
    H = np.diag([Fraction(1)] * len(values)) - 2 * np.outer(u, u) / (u @ u)
    return (H @ np.diag(values) @ H).tolist()


@pytest.mark.parametrize(
    "values", [[1, 2, 3], [1, 1, 1, 5], [1, 1 + Fraction(1, 10**20), 1 + Fraction(1, 10**40), 2], [1, 10**12, 10**29]]
)
@pytest.mark.parametrize("bits", [10, 300])
def test_eigenvalues_are_enclosed(values, bits):
    block = spectrum.SymmetricMatrix(with_eigenvalues(list(map(Fraction, values))), [1] * len(values))
    found, error = spectrum.merge_spectra([block.spectrum(bits)])
    assert 0 < error < Fraction(8, 2**bits)
    assert all(abs(a - b) <= error * max(a, b) for a, b in zip(sorted(found), sorted(values), strict=True))


def test_eigenvalue_error_of_a_poor_basis(ar):
    matrix, Q = arb_mat([[2, 1], [1, 2]]), arb_mat([[0.7, 0.72], [-0.71, 0.7]])
    rotated = (Q.transpose() * matrix * Q).tolist()
    diagonal = [Fraction(float(rotated[i][i])) for i in range(2)]
    error = spectrum.relative_error(rotated, diagonal, spectrum._norm(Q.transpose() * Q - arb_mat(2, 2, 1)))
    worst = max(abs(np.log(float(d) / true)) for d, true in zip(diagonal, (1, 3), strict=True))
    assert worst < error < 10 * worst


def test_error_in_the_variances(ar):
    rounded, coarse = Spectrum((Fraction(1), Fraction(4)), Fraction(1, 10**4)), BallArithmetic(256, 16)
    found = tail(coarse, sx.Design.complete(N=6, p=2)._law, lambda bits: rounded, arb(1), upper=True)
    with mp.workdps(15):
        assert all(found.contains(float(two_columns(6, 4 * mp.exp(s * 2e-4), 1)[1])) for s in (-1, 1))
    assert found.rad() < 1e-3


FAMILY = Family((1, 1, 1), (Fraction(1), Fraction(5, 6), Fraction(3, 7)), 2)


@pytest.mark.parametrize(("low", "high"), [(12, 13), (20, 42), (100, 121)])
def test_weight_ratio(low, high):
    ratios = [np.divide(FAMILY.rows(N), FAMILY.rows(high)) for N in range(low, high + 1)]
    worst = min(ratio.min() / ratio.max() for ratio in ratios)
    assert 1 - worst <= 1 - FAMILY.weight_ratio(low, high) < 3 * (1 - worst)


def test_divergence_is_an_integral(ar):
    """One column, whose sum of squares over its rows is a gamma variable."""

    def density(r, y):
        return (r / 2) ** ((r - 1) / 2) * y ** ((r - 3) / 2) * mp.exp(-r * y / 2) / mp.gamma((r - 1) / 2)

    true = [mp.quad(lambda y: density(12, y) ** 3 / density(N, y) ** 2, [0, 1, mp.inf]) for N in (7, 9)]  # noqa: B023
    found = float(Family((1,), (Fraction(1),), 1).divergence(ar, 7, 12, 3).exp())
    assert found == pytest.approx(float(true[0]), rel=1e-9) and true[1] < found


@pytest.mark.parametrize("x", ["0.01", "0.2", "0.6"])
def test_chances_at_another_size(ar, x):
    """On two complete columns X is one function of the data at every N, with Pr(X > x) = exp(−(N − 2)x/2)."""
    family, x = Family((2,), (Fraction(1),), 1), ball(Fraction(x))
    for event in (lambda N: (-(N - 2) * x / 2).exp(), lambda N: -(-(N - 2) * x / 2).expm1()):
        least = family.chance_below(ar, 25, 30, event(30))
        assert all(event(N) > least for N in range(25, 31)) and least > event(30) / 4
        assert family.chance_below(ar, 25, 30, family.chance_needed(ar, 25, 30, least)) > 0.9 * least


def test_likelihood_ratio_variance_is_an_integral(ar):
    """Two columns with 4 and 2 degrees of freedom, against the null law with their mean variance."""

    null = mpf(4) / 3

    def second_moment(variance):
        return mp.quad(lambda y: mp.npdf(y, 0, mp.sqrt(variance)) ** 2 / mp.npdf(y, 0, mp.sqrt(null)), [-40, 0, 40])

    family = Family((1, 1), (Fraction(1), Fraction(3, 5)), 1)
    found = family.likelihood_ratio_variance(5, Spectrum((Fraction(1), Fraction(2))))
    assert float(found) == pytest.approx(float(second_moment(1) ** 4 * second_moment(2) ** 2 - 1), rel=1e-9)
    assert not family.likelihood_ratio_variance(5, Spectrum((Fraction(1), Fraction(5)))).is_finite()


def test_power_bound_covers_its_range(ar):
    variances = (Fraction(3), Fraction(1), Fraction(2))
    search = Search(
        FAMILY, lambda N: design_at(FAMILY, N)._law, lambda bits: Spectrum(variances), Fraction(1, 20), Fraction(4, 5)
    )
    most = max(float(sx.Alternative(design_at(FAMILY, N), variances, digits=2).power()) for N in range(40, 45))
    assert most < search.power_bound(BallArithmetic(256, 12), 40, 44) < most + 0.25
