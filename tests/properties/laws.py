"""Strategies for laws of one's own: products of Betas, and ratios of Γ functions that are none."""

from fractions import Fraction

from hypothesis import strategies as st

import sphexact as sx

SHAPES = st.fractions(Fraction(1, 4), 40, max_denominator=12)
WEIGHTS = st.sampled_from([Fraction(w) for w in ("1", "1", "2", "1/3", "7/2")])


@st.composite
def factors(draw):
    """The pairs of Dirichlet variables, over their total."""
    above = draw(st.lists(st.tuples(SHAPES, WEIGHTS), min_size=2, max_size=4))
    extra = draw(st.fractions(0, 3, max_denominator=5))
    return above, [(extra + sum(a for a, _ in above), sum(w for _, w in above))]


@st.composite
def crossed(draw):
    """The second numerator begins after its denominator, and the first Beta makes up for it."""
    a, w, short = draw(SHAPES), draw(WEIGHTS), draw(st.fractions(Fraction(1, 10), Fraction(3, 4), max_denominator=10))
    return [(a, w), (a + 4, w)], [(a + 1, w), (a + 4 - short, w)]


def gamma_laws():
    scales = st.sampled_from([2, 30, Fraction(7, 3)])
    betas = st.lists(st.tuples(SHAPES, SHAPES.map(lambda b: b / 2), WEIGHTS), min_size=1, max_size=4)
    ratios = st.builds(lambda pairs, N: sx.GammaLaw(*pairs, N), factors() | crossed(), scales)
    return st.builds(sx.GammaLaw.from_betas, betas, scales) | ratios
