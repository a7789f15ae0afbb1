"""The codes for missing values that the user declares."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from sphexact.reading.cells import any_number, as_text, read_number


@dataclass(frozen=True)
class Codes:
    """A code that is a number matches that number however it is written; a word matches in any letter case."""

    words: frozenset[str] = frozenset()
    numbers: frozenset[Decimal] = frozenset()

    @classmethod
    def of(cls, codes: Iterable[object] | str) -> "Codes":
        texts = [as_text(code).strip() for code in ([codes] if isinstance(codes, str | int | float) else codes)]
        numbers = (number for number in map(any_number, texts) if number is not None)
        return cls(frozenset(text.casefold() for text in texts), frozenset(numbers))

    def match(self, text: str, mark: str = ".", grouped: bool = False) -> bool:
        """
        >>> codes = Codes.of(["-999", "n.d."])
        >>> [codes.match(text) for text in ("-999.0", "−9.99e2", "N.D.", "999")]
        [True, True, True, False]
        """
        return text.casefold() in self.words or bool(self.numbers) and read_number(text, mark, grouped) in self.numbers

    def blank(self, texts: Sequence[str], mark: str, grouped: bool) -> Sequence[str]:
        if not self.words and not self.numbers:
            return texts
        found = {text for text in set(texts) if self.match(text, mark, grouped)}
        return ["" if text in found else text for text in texts] if found else texts
