"""Pairs values that are given beside the data, such as a null mean, with the measures or the groups.

Labels decide wherever both sides have them. Otherwise the order does, and then the count must be right.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sphexact.arithmetic.convert import finite_value
from sphexact.common.english import counted, listed, plural
from sphexact.common.limits import shown
from sphexact.data.doubts.messages import Messages
from sphexact.data.formats.cells import any_number, as_text
from sphexact.data.samples.frame import is_array_like
from sphexact.data.samples.options import as_list
from sphexact.errors import InputError


class Labelled(NamedTuple):
    """Items in the user's order. `labels` is empty if they have none."""

    items: list[Any]
    labels: list[str]


class Targets(NamedTuple):
    """The measures or the groups, which `noun` says. `left_out` are further names that a label may have."""

    noun: str
    names: Sequence[str]
    left_out: Sequence[str] = ()


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Says which of several inputs a refusal is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject.removesuffix('=')}: {error}") from None


def label_text(label: object) -> str:
    return " ".join(map(as_text, label)) if isinstance(label, tuple) else as_text(label)


def with_labels(given: Any) -> Any:
    """An xarray as pandas holds it, and a named tuple as a dict, so that their labels are seen."""
    if hasattr(type(given), "dims") and hasattr(given, "to_pandas") and getattr(given, "ndim", 0) in (1, 2):
        return given.to_pandas()
    return given._asdict() if hasattr(given, "_asdict") else given


def is_frame(given: Any) -> bool:
    return hasattr(type(given), "get_columns") or hasattr(type(given), "iterrows")


def labelled(given: Any) -> Labelled:
    """The items of a dict, a series or a sequence. Anything else is one item."""
    given = with_labels(given)
    if hasattr(given, "items") and not is_frame(given):
        pairs = list(given.items())
        return Labelled([item for _, item in pairs], [label_text(label) for label, _ in pairs])
    return Labelled(list(given) if is_array_like(given) else [given], [])


def read_vector(given: Any) -> Labelled:
    """Exact numbers. They may also stand in the one row or the one column of a table."""
    given = with_labels(given)
    if is_frame(given):
        given = _frame_as_vector(given)
    elif getattr(getattr(given, "dtype", None), "names", None) and given.size == 1:
        given = {name: given[name].item() for name in given.dtype.names}
    elif isinstance(given, np.ndarray) and given.ndim == 2 and 1 in given.shape:
        given = given.flatten().tolist()
    items, labels = labelled(given)
    if len(items) == 1 and not labels and isinstance(items[0], list | tuple):
        items = list(items[0])
    return Labelled([_number(item, labels[k] if labels else k) for k, item in enumerate(items)], labels)


def _frame_as_vector(frame: Any) -> Any:
    is_pandas = hasattr(frame, "iloc")
    if frame.shape[0] == 1 and (frame.shape[1] > 1 or not is_pandas or frame.index.dtype.kind in "iu"):
        return frame.astype(object).iloc[0] if is_pandas else frame.row(0, named=True)
    if frame.shape[1] == 1:
        return frame.iloc[:, 0] if is_pandas else frame.to_series()
    raise InputError(f"It is a table of {frame.shape[0]:,} × {frame.shape[1]:,}: give one row or one column.")


def _number(item: Any, place: str | int) -> Fraction:
    if is_array_like(item) or isinstance(item, Mapping):
        raise InputError(f"{shown(item)} is not a number: give one number for each measure.")
    name = f"The value for {place}" if isinstance(place, str) else f"Value {place} (counted from 0)"
    return finite_value(name, as_list(item)[0] if getattr(item, "ndim", 1) == 0 else item)


def in_order(messages: Messages, subject: str, given: Labelled, targets: Targets) -> list[Any]:
    """The item of each target. `subject` names the items in a message."""
    (items, labels), (noun, names, _) = given, targets
    places = max((_places(labels, names, *rule) for rule in _RULES), key=_count_found)
    if None not in places:
        _remark_on_unused(messages, subject, labels, places, targets)
        return [items[place] for place in places if place is not None]
    if labels and not _may_go_by_order(labels, places, targets):
        lacking = [name for name, place in zip(names, places, strict=True) if place is None]
        raise InputError(
            f"{subject} has the {plural(len(labels), 'label')} {listed(labels)}, and needs exactly one for the "
            f"{plural(len(lacking), noun)} {listed(lacking)}. Mend the labels, or leave them out and keep the order "
            f"{listed(names)}."
        )
    if len(items) != len(names):
        raise InputError(
            f"{subject} is for {counted(len(items), noun)}, and the test has {len(names):,}: {listed(names)}. "
            f"Give just those, in that order, or label each with the name of its {noun}."
        )
    if len(names) > 1 and not is_unlabelled(labels):
        messages.doubts.append(
            f"{subject} has labels, but the {noun}s have no names, so its order was taken for theirs: "
            f"{listed(labels)}. Name the {noun}s, or leave the labels out."
        )
    return list(items)


def is_unlabelled(labels: Sequence[str]) -> bool:
    """Whether there are none, or only the numbers that programs give by default."""
    return list(labels) in _numberings(len(labels))


def _numberings(count: int) -> list[list[str]]:
    return [[f"{stem}{k}" for k in range(first, first + count)] for stem, first in (("", 0), ("", 1), ("V", 1))]


def _may_go_by_order(labels: Sequence[str], places: Sequence[int | None], targets: Targets) -> bool:
    """One side is only numbered, and no label speaks against the order."""
    everything = {*targets.names, *targets.left_out}
    is_unnamed = everything in map(set, _numberings(len(everything)))
    return (is_unnamed or is_unlabelled(labels)) and all(place in (k, None) for k, place in enumerate(places))


def _remark_on_unused(
    messages: Messages, subject: str, labels: Sequence[str], places: Sequence[int | None], targets: Targets
) -> None:
    used = set(places)
    unused = [label for k, label in enumerate(labels) if k not in used]
    known = {_plain(name) for name in targets.left_out} | {_levels(name) for name in targets.left_out}
    if unknown := [label for label in unused if _plain(label) not in known]:
        text = f"{subject} also has {listed(unknown)}, for which the data have no {targets.noun}."
        if is_unlabelled(labels):
            messages.doubts.append(f"{text} Its numbers were taken for names: if they only count, label it.")
        else:
            messages.notes.append(text)


def _plain(text: str) -> str:
    """Letter case and spacing are free, and 4.0 is 4."""
    number = any_number(text.strip())
    if number is not None and number.is_finite() and abs(number.adjusted()) < 20:
        return str(Fraction(number))
    return " ".join(text.casefold().split())


def _levels(name: str) -> str:
    """A long table's measure week=4 also answers to 4, and phase=pre:hour=4 to the pair of its levels."""
    return _plain(re.sub(r"(^|:)[^:=]*=", " ", name))


def _without_number(label: str) -> str:
    """Papers print "2. Anxiety"."""
    return _plain(re.sub(r"^\(?\d+[.)]? +", "", label))


# Forms in which a label and a name may agree, from the strictest on.
_RULES: list[tuple[Callable[[str], str], Callable[[str], str]]] = [
    (str, str),
    (_plain, _plain),
    (_plain, _levels),
    (_without_number, _plain),
]


def _places(
    labels: Sequence[str], names: Sequence[str], of_label: Callable[[str], str], of_name: Callable[[str], str]
) -> list[int | None]:
    """The place of each name among the labels, where the two fit each other and nothing else."""
    keys, wanted = list(map(of_label, labels)), list(map(of_name, names))
    place, uses = {key: k for k, key in enumerate(keys)}, Counter(keys + wanted)
    return [place.get(key) if uses[key] == 2 else None for key in wanted]


def _count_found(places: Sequence[int | None]) -> int:
    return sum(place is not None for place in places)
