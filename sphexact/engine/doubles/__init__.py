"""The exact law in doubles, from proved polynomials. Only `scipy_law` needs scipy.

docs/theory/method.md has the argument.
"""
