"""The exact law in doubles, from proved polynomials. Only `scipy_law` needs scipy.

docs/theory/doubles-and-draws.md has the argument.
"""
