"""Sums of terms as plain text, as code and as LaTeX."""

import re
from collections.abc import Iterable, Sequence

from sphexact.symbolic.terms import Call, Exponents, Term


class Notation:
    """Plain text, which Python and sympy also read."""

    times = "*"

    def name(self, name: str) -> str:
        return name

    def number(self, value: int) -> str:
        return str(value)

    def power(self, name: str, exponent: int) -> str:
        return f"{name}**{exponent}"

    def around_bracket(self, numerator: list[str], denominator: list[str], bracket: bool) -> tuple[str, str]:
        """What stands before and after the contents of a term's bracket."""
        below = self.times.join(denominator)
        below = f"/({below})" if len(denominator) > 1 else f"/{below}" if below else ""
        if bracket:
            return self.times.join([*numerator, "("]), f"){below}"
        return self.times.join(numerator or [self.number(1)]), below

    def pieces(self, terms: Sequence[Term]) -> list[str]:
        """The sum, cut where a line may break. Joined with spaces, the pieces are the whole."""
        found = [piece for index, term in enumerate(terms) for piece in self.signed(term, leading=not index)]
        return found or [self.number(0)]

    def signed(self, term: Term, leading: bool) -> list[str]:
        first, *rest = self.magnitude(term)
        plus, minus = ("", "-") if leading else ("+ ", "- ")
        return [(minus if term.coefficient < 0 else plus) + first, *rest]

    def magnitude(self, term: Term) -> list[str]:
        """The pieces of a term without its sign."""
        above = self._factors(abs(term.coefficient.numerator), term.powers)
        below = self._factors(term.coefficient.denominator, tuple((name, -exponent) for name, exponent in term.powers))
        before, after = self.around_bracket(above, below, bool(term.bracket))
        pieces = self.pieces(term.bracket) if term.bracket else [""]
        pieces[0] = before + pieces[0]
        pieces[-1] += after
        return pieces

    def _factors(self, number: int, powers: Exponents) -> list[str]:
        names = [self.name(name) if e == 1 else self.power(self.name(name), e) for name, e in powers if e > 0]
        return names if number == 1 else [self.number(number), *names]


class Latex(Notation):
    times = " "

    _NAMES = (
        (r"kappa(\d+)", r"\\tilde\\kappa_{\1}"),
        (r"gamma_(\w+)_(\w+)", r"\\gamma_{\1,\2}"),
        (r"(beta|tau|lambda)(\d+)", r"\\\1_{\2}"),
        (r"beta|rho|sigma|phi|Phi", r"\\\g<0>"),
        (r"Phibar", r"\\bar\\Phi"),
        (r"G(bar)?0", r"G\1_f"),
        (r"G(bar)?(\d+|n)", r"G\1_{f+\2}"),
        (r"([A-Za-z]|Pbar)(\d+)", r"\1_{\2}"),
        (r"([A-Za-z])(\d+)_(\d+)", r"\1_{\2,\3}"),
        (r"Bmean(\d+)", r"B_{\1}^{\\mathrm{mean}}"),
        (r"sf_at_mean", r"\\mathrm{sf}^{\\mathrm{mean}}"),
        (r"cdf|sf|pdf|quantile|mean|variance", r"\\mathrm{\g<0>}"),
    )

    def name(self, name: str) -> str:
        if isinstance(name, Call):
            return name.latex
        for pattern, template in self._NAMES:
            if match := re.fullmatch(pattern, name):
                return re.sub(r"^([GP])bar", r"\\bar \1", match.expand(template))
        return name

    def power(self, name: str, exponent: int) -> str:
        return f"{name}^{{{exponent}}}"

    def around_bracket(self, numerator: list[str], denominator: list[str], bracket: bool) -> tuple[str, str]:
        above = " ".join(numerator)
        if denominator:
            above = rf"\frac{{{above or 1}}}{{{' '.join(denominator)}}}"
        # Not \left and \right, between which a line cannot break.
        return (f"{above} (".lstrip(), ")") if bracket else (above or "1", "")


def wrap(pieces: Sequence[str], width: int, lengths: Iterable[int] | None = None) -> list[str]:
    """The pieces in lines of `width`, unless one piece is longer. `lengths` stands in for their own lengths."""
    lines: list[list[str]] = []
    room = 0
    for piece, length in zip(pieces, map(len, pieces) if lengths is None else lengths, strict=True):
        if length > room or not lines:
            lines.append([])
            room = width
        lines[-1].append(piece)
        room -= length + 1
    return [" ".join(line) for line in lines]
