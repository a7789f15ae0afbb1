"""The exact law in doubles, from proved polynomials. Only `scipy_law` needs scipy. docs/theory/method.md has the argument."""

from sphexact.former_paths import keep_former_paths

keep_former_paths(__name__)
