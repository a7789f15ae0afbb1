"""The saddlepoint series in symbols, and its code at a high order."""

import json

import pytest
import sympy
from mpmath import mp, mpf, sqrt

import sphexact as sx
from sphexact import symbolic
from tests import oracle
from tests.symbolic.running import LANGUAGES, derive

DESIGN = sx.Design(N1=41, N2=20, p1=5, p2=5)


def test_the_expressions_give_the_reference_value():
    with mp.workdps(60):
        law, x = oracle.TwoStep(41, 20, 5, 5), mpf("2.5")
        z = oracle.Saddlepoint(law, 0).saddle(x)
        sigma = sqrt(law.cgf_derivative(2, z))
        values = {symbolic.tilted_kappa(r): law.cgf_derivative(r, z) / sigma**r for r in range(3, 15)}
        values |= {symbolic.u: z * sigma, symbolic.sigma: sigma, symbolic.w: sqrt(2 * (z * x - mp.log(law.mgf(z))))}
        sf, pdf = (each(6).xreplace(values).evalf(40) for each in (symbolic.saddlepoint, symbolic.saddlepoint_density))
        assert abs(sf / mpf("6.37027419210344578289352617527e-9") - 1) < 1e-29
        assert abs(pdf / oracle.Saddlepoint(law, 6).values(x)[2] - 1) < 1e-29


def test_the_limit_at_the_mean(run):
    definitions = json.loads(derive(run, "saddlepoint", 3, "json"))["definitions"]
    values = {f"lambda{r}": sympy.Float(str(sx.Exact(DESIGN).cumulant(r)), 30) for r in range(3, 10)}
    for name in ("Bmean0", "Bmean1", "Bmean2", "Bmean3", "sf_at_mean"):
        values[name] = sympy.parse_expr(definitions[name], values)
    assert str(values["sf_at_mean"].evalf(25)) == str(sx.Saddlepoint(DESIGN, 3, digits=25).sf(0))
    assert r"B_{0} &= \frac{1}{u} - \frac{1}{w}" in derive(run, "saddlepoint", 1, "latex")


@pytest.mark.parametrize(("format", "execute"), LANGUAGES)
def test_code_of_order_8_at_and_about_the_mean(run, tmp_path, format, execute):
    mean = float(sx.Exact(DESIGN, scale="lrt").mean())
    points = [20.0, 35.0, mean - 1e-12, mean, mean + 1e-4, 62.0, 100.0, 130.0, 400.0]
    found = execute(
        derive(run, "saddlepoint", 8, format), [f"saddlepoint_sf({x}, 41, 20, 5, 5)" for x in points], tmp_path
    )
    expected = sx.Saddlepoint(DESIGN, 8, scale="lrt", digits=17).sf(points).astype(float)
    assert found == pytest.approx(list(expected), rel=1e-10, abs=0)
