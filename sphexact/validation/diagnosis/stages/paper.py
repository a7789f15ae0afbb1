"""The paper's formulas as a programmer copies them, with the errata mended. They serve the diagnosis alone.

Each has its name and arguments, its title in a report, and a Python expression. The expression may use other formulas,
the sizes N, N1, p1 and p2, the inputs of a case, and the functions of `transcription`. The order is s.
"""

_OVER_K_AND_J = "for k in range(1, s + 1) for j in range(s - k + 1)"
_W = "(p1 + tau1*p2)"

_LAW = {
    "p": ("p", "p1 + p2"),
    "n": ("n", "N - 1"),
    "n1": ("n1", "N1 - 1"),
    "tau1": ("τ1", "N1/N"),
    "a1": ("the list a1 of block 1's arguments of Γ", "[(n - p1 + l)/2 for l in range(1, p1 + 1)]"),
    "a2": ("the list a2 of block 2's arguments of Γ", "[(n1 - p + l)/2 for l in range(1, p2 + 1)]"),
    "a3": ("the trace's argument a3 of Γ", "(n*p1 + n1*p2)/2"),
    "cells": ("the count of observed cells", "N*p1 + N1*p2"),
    "moment": (
        "E[λ^h]",
        "(cells**(cells/2)/(N**(N*p1/2)*N1**(N1*p2/2)))**h*prod(Gamma(a + N*h/2)/Gamma(a) for a in a1)"
        "*prod(Gamma(a + N1*h/2)/Gamma(a) for a in a2)*Gamma(a3)/Gamma(a3 + cells*h/2)",
    ),
    "K": ("the constant K of the characteristic function", f"{_W}**{_W}/tau1**(tau1*p2)"),
    "cf(t)": (
        "the characteristic function",
        "K**(-i*t)*prod(Gamma(a - i*t)/Gamma(a) for a in a1)*prod(Gamma(a - tau1*i*t)/Gamma(a) for a in a2)"
        f"*Gamma(a3)/Gamma(a3 - {_W}*i*t)",
    ),
    "cf_T": ("the characteristic function of T", "exp(-i*t*kappa(1)/sqrt(kappa(2)))*cf(t/sqrt(kappa(2)))"),
    "polygammas(s)": (
        "the cumulant κ(s)",
        f"(-1)**(s - 1)*({_W}**s*psi(s - 1, a3) - sum(psi(s - 1, a) for a in a1)"
        " - tau1**s*sum(psi(s - 1, a) for a in a2))",
    ),
    "kappa(s)": ("the mean", f"polygammas(s) if s > 1 else -{_W}*log{_W} + tau1*p2*log(tau1) + polygammas(s)"),
    "kappa_T(s)": ("the standardized cumulant", "kappa(s)/kappa(2)**(s/2)"),
}

# Theorem 3 is printed with Lemma 1's m for d, where 1 is right.
_EDGEWORTH = {
    "reduced(s)": ("each factor of γ_{k,j}", "kappa_T(s + 3)/factorial(s + 3)"),
    "gamma_kj(k, j)": ("γ_{k,j}", "convolution(reduced, k, j)"),
    "Q(x)": ("Q_s", f"Phi(x) - phi(x)*sum(gamma_kj(k, j)/factorial(k)*He(3*k + j - 1, x) {_OVER_K_AND_J})"),
    "Q_upper(x)": (
        "1 − Q_s",
        f"Phi(-x) + phi(x)*sum(gamma_kj(k, j)/factorial(k)*He(3*k + j - 1, x) {_OVER_K_AND_J})",
    ),
    "density(x)": ("the density", f"phi(x)*(1 + sum(gamma_kj(k, j)/factorial(k)*He(3*k + j, x) {_OVER_K_AND_J}))"),
    "cf_s": ("φ_{T,s}", f"exp(-t**2/2)*(1 + sum(gamma_kj(k, j)/factorial(k)*(i*t)**(3*k + j) {_OVER_K_AND_J}))"),
    "z_q(q)": ("the normal quantile", "sqrt(2)*erfinv(1 - 2*q)"),
    "percentile(z, d)": (
        "Theorem 3",
        "z + kappa_T(3)*(z**2 - 1)/(6*d) + (kappa_T(4)*z*(z**2 - 3)/24 + kappa_T(3)**2*z*(5 - 2*z**2)/36)/d**2",
    ),
}

# `omitted` is 0 for the formulas as printed, which lack the terms in β², and else 1.
_LARGE_SAMPLE = {
    "f": ("f", "(p + 2)*(p - 1)/2"),
    "beta": (
        "β",
        "(p1*(2*p1**2 + 9*p1 + 11) + 1/tau1*(p2*(2*p2**2 + 9*p2 + 11) + 6*p1*p2*(p + 3))"
        f" - 2/{_W}*(3*p**2 + 6*p + 2))/24",
    ),
    "gamma": (
        "γ",
        "(p1*(p1 + 1)*(p1 + 2)*(p1 + 3) + 1/tau1**2*(p2*(p2 + 1)*(p2 + 2)*(p2 + 3)"
        f" + 2*p1*p2*((p2 + 1)*(2*p + p1 + 7) + 2*(p1 + 1)*(p1 + 2))) - 4/{_W}**2*p*(p + 1)*(p + 2))/48",
    ),
    "rho": ("ρ", "1 - 4*beta/((p + 2)*(p - 1)*N)"),
    "gamma_star": ("γ*", "-2*beta**2/((p + 2)*(p - 1)) + gamma"),
    "M": ("M", "rho*N"),
    "series(G, x)": (
        "Theorem 1",
        "G(f, x) + beta/N*(G(f + 2, x) - G(f, x)) + gamma/N**2*(G(f + 4, x) - G(f, x))"
        " + omitted*beta**2/(2*N**2)*(G(f + 4, x) - 2*G(f + 2, x) + G(f, x))",
    ),
    "modified_series(G, x)": ("Theorem 1", "G(f, rho*x) + gamma_star/M**2*(G(f + 4, rho*x) - G(f, rho*x))"),
    "quantile(u)": (
        "the quantile ℓ₁",
        "u + 2*beta/(N*f)*u + 2*gamma/(N**2*f*(f + 2))*u*(u + f + 2)"
        " + omitted*2*beta**2*u*(f + 2 - u)/(f**2*(f + 2)*N**2)",
    ),
    "modified_quantile(u)": ("the quantile ℓ₂", "(u + 2*gamma_star/(M**2*f*(f + 2))*u*(u + f + 2))/rho"),
}

_LEMMA = {
    "L1(v)": ("L1", "(3*v - 2)/(4*v) - (1 - v)**2/(2*v**2)*log(1 - v)"),
    "L2(v)": ("L2", "-log(1 - v)/v**2 - (2 + v)/(2*v)"),
    "L3(v)": ("L3", "(1 - v)/v**2*log(1 - v) + (2 - v)/(2*v)"),
    "H(z)": ("H", "atan(z)/z - log(z) + log(1 + z**2)/2"),
    "m0": ("m0", "(n1 - p - 1/2)/2"),
    "m": ("m", "m0*sqrt(kappa(2))"),
    "r": ("the list r of Lemma 1's ratios", "[2*m0/d for d in (n - p1 - 1/2, n - 1/2, n1 - p1 - 1/2, n)]"),
    "b(s)": (
        "b_s",
        "2/(kappa(2)*(s + 1)*(s + 2)*(s + 3))*(r[0]**(s + 1) - r[1]**(s + 1))"
        " + 2*tau1**2/(kappa(2)*(s + 1)*(s + 2)*(s + 3))*(tau1**(s + 1) - (tau1*r[2])**(s + 1))"
        f" - (2/(kappa(2)*(s + 3)*n**2) + 2*{_W}/(kappa(2)*(s + 2)*(s + 3)*n))*r[3]**(s + 1)",
    ),
    "B": (
        "B(v)",
        "2/(v*kappa(2))*(L1(r[0]*v) - L1(r[1]*v) + tau1**2*(L1(tau1*v) - L1(tau1*r[2]*v))"
        f" - L2(r[3]*v)/n**2 - {_W}/n*L3(r[3]*v))",
    ),
    "R(k, l)": ("R_{k,l}", "v**-l*(B**k - sum(convolution(b, k, j)*v**j for j in range(l)))"),
    "c_v": ("c_v", "1 - 2*v*B"),
    "F(t)": (
        "F",
        f"(a3*H(a3/({_W}*t)) + log(a3) - sum(a*H(a/t) for a in a1) - sum(a*H(a/(tau1*t)) for a in a2)"
        f" - log(a3**2 + {_W}**2*t**2)/2)/t**2",
    ),
}

# `divisor(k)` is k!, or 1 for the formulas as printed.
_THEOREM_2 = {
    "head(d, x, c)": (
        "the integral of t^d exp(−ct²/2) up to x",
        "x**(d + 1)/(d + 1)*hyp1f1((d + 1)/2, (d + 3)/2, -c*x**2/2)",
    ),
    "tail(d, x)": ("the integral of t^d exp(−t²/2) from x", "2**((d - 1)/2)*upper_Gamma((d + 1)/2, x**2/2)"),
    "U1": (
        "U₁",
        "2/m**(s + 1)*(sum(R(k, s - k + 1)/factorial(k)*head(s + 2*k, m*v, 1) for k in range(1, s + 1))"
        " + B**(s + 1)/factorial(s + 1)*head(3*s + 2, m*v, c_v))",
    ),
    "I2": ("I₂", f"2*(tail(-1, m*v) + sum(gamma_kj(k, j)/factorial(k)*tail(3*k + j - 1, m*v) {_OVER_K_AND_J}))"),
    "S": (
        "the double sum S of U₂",
        f"sum(gamma_kj(k, j)/divisor(k)*(c/2)**(-(3*k + j)/2)*Gamma((3*k + j)/2) {_OVER_K_AND_J})",
    ),
    "U2": ("U₂", "exp(-m**2*v**2/2*(1 - c))*(sqrt(2*pi/c)/(m*v) + S)"),
    "U2_simple": ("Ũ₂", "exp(-m**2*v**2/2*(1 - c))*(1 + S)"),
}

FORMULAS = _LAW | _EDGEWORTH | _LARGE_SAMPLE | _LEMMA | _THEOREM_2
