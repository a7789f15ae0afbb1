"""The base class of the hypotheses, with what each must declare, and the registry that defining one fills."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, ClassVar, Self, TypeAlias

from sphexact.common.limits import MAX_COLUMNS, MAX_ROWS, is_sequence, shown, whole
from sphexact.errors import InputError, TooFewRows
from sphexact.hypotheses.factors import Factor, NullLaw, Run
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios, ScoreTest, Traces
from sphexact.pickling import stable_pickle

# A size for each block, or a plain number for a single block.
Counts: TypeAlias = int | Iterable[int]
# The sizes of which a plain number stands for every block.
ONE_FOR_ALL_BLOCKS = ("groups", "tested")
# By name, in order of definition. Import it from `sphexact.hypotheses`, which defines ours.
HYPOTHESES: dict[str, type[Hypothesis]] = {}
# Those that are tested on data alone, since they have the law of one of the above.
DATA_TESTS: dict[str, type[Hypothesis]] = {}


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What a hypothesis allows, whatever its sizes. Other code asks these, and never for a name or a type."""

    # As in "Exact test of independence".
    title: str
    # A sentence for users who may take it for another test of a like name.
    name_clash: str = ""
    # What the literature calls it. Such a name may mean several tests, so it is not accepted, but leads an error here.
    known_as: tuple[str, ...] = ()

    # False for a law of one's own, which has no rows, columns or groups.
    has_sizes: bool = True
    # The domain. `least_p` holds for one group: see `least_columns`.
    least_p: int = 2
    least_groups: int = 1
    takes_groups: bool = True
    takes_dropout: bool = True
    # Each group has a covariance matrix of its own, so that the law needs `sizes` in place of `rows` and `groups`.
    by_group: bool = False
    # Further sizes of the law, such as "sets". Each is a keyword and an attribute, which is None if it was left out.
    keywords: tuple[str, ...] = ()
    # Rows and columns change places, so it needs more columns than rows. A step with too few columns is left out.
    transposed: bool = False
    # The name of the hypothesis whose law and sizes it has. It is then a test on data alone.
    borrows_law: str | None = None

    # On data. `options` are the keywords of `exact_test` that only some hypotheses take, such as "sets".
    options: tuple[str, ...] = ()
    why_no_contrasts: str | None = None
    why_no_covariates: str | None = None
    # The groups' covariance matrices and sizes can stand for the rows; with their means, if the statistic reads those.
    takes_matrix: bool = True
    # The statistic is the same for standardized measures, so a correlation matrix will do.
    takes_correlations: bool = False
    # The measures' variances are compared, so they must be of one kind.
    commensurate: bool = False
    # The groups' means are compared, so that even a group of one row counts.
    compares_means: bool = False
    # It is tested for each term of the groups and covariates, on each effect within subjects, and gives a table.
    by_term: bool = False
    # Random dropout is what it tests, and not what it assumes.
    tests_dropout: bool = False
    # The covariance is σ²I. The result has `sigma2`, with contrasts ε, and with several factors a row for each effect.
    spherical: bool = False

    # The paper's hypothesis. It has the countings N1, N2, p1, p2, Theorem 2 and the paper's suite, and is the default.
    in_paper: bool = False
    # Its law under an alternative is known: power, sample size, and draws for a given covariance.
    has_power: bool = False

    def least_columns(self, groups: int) -> int:
        """The least p with so many groups. Their own variances can be compared in a single column."""
        return 1 if self.by_group and groups > 1 else self.least_p


@dataclass(frozen=True, init=False, repr=False)
class Hypothesis(ABC):
    """Block i has `columns[i]` columns and is observed in `rows[i]` rows, which fall in `groups[i]` groups.

    A hypothesis is a subclass, in one file. Defining it with a name registers it, and then every distribution,
    command and suite serves it. It must declare:

    hypothesis        its name, in lower case with hyphens
    _traits           its title, its domain and what it allows
    _factors          its law

    To be tested on data it also declares these, which read the data through `sphexact.hypotheses.fit` alone:

    _ratios           its statistic
    _statement        the hypothesis as a sentence

    The rest have defaults, which suit groups that share a covariance matrix. For groups that have their own, subclass
    `ByGroup`.

    __init__          the keywords of its sizes; it calls `_set_blocks`, which checks the domain
    _check_rows       how many rows the columns need, if not enough for a regular covariance matrix
    _from_sizes       how those sizes make it, if not through `__init__`
    _weight           the divisor that turns −2 log λ into X
    _from_data        its conditions on the data, and the sizes that they give it
    _trace_term       the part of its statistic that is no logarithm
    _notes            what a report on data should add
    _cautions         what the test cannot show
    _statistic_names  what the field calls −2 log λ and exp(−X)
    _usual_methods    the approximations that other programs print
    _score_test       one that they print, but which is no function of −2 log λ
    _wilks            its parameters as Wilks' Λ, if it is one
    _suite_shapes     its typical and hard (complete rows, columns), if the usual ones do not suit it
    _suite_keywords   its further sizes in a suite's designs
    _listed_suite     whole designs for a suite, in place of those that are built from its shapes and traits

    An instance is immutable and holds only whole numbers and tuples of them. A further size is a dataclass field.
    """

    hypothesis: ClassVar[str]
    _traits: ClassVar[Traits]
    sizes: ClassVar[Any] = None
    sets: ClassVar[Any] = None
    tested: ClassVar[Any] = None
    _suite_shapes: ClassVar[Mapping[str, Sequence[tuple[int, int]]]] = {}

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    groups: tuple[int, ...]

    def __init_subclass__(cls) -> None:
        stable_pickle(cls)
        if not isinstance(name := vars(cls).get("hypothesis"), str):
            return
        known = (HYPOTHESES | DATA_TESTS).get(name, cls)
        if (known.__module__, known.__name__) != (cls.__module__, cls.__name__):  # a notebook may define it again
            raise TypeError(f"The name {name!r} is that of {known.__name__}: give {cls.__name__} another.")
        if not hasattr(cls, "_traits"):
            raise TypeError(f"{cls.__name__} has a name, and so must declare `_traits` too.")
        if cls._traits.has_sizes:
            (DATA_TESTS if cls._traits.borrows_law else HYPOTHESES)[name] = cls

    def __init__(self, *, rows: Counts, columns: Counts, groups: Counts = 1) -> None:
        self._set_blocks(*blocks(rows, columns, groups))

    @classmethod
    def _from_sizes(cls, **sizes: Any) -> Self:
        """From `columns`, those of `rows`, `groups` and `sizes` that its traits call for, and any of its keywords."""
        return cls(**sizes)

    @abstractmethod
    def _factors(self) -> list[Factor]:
        """The law of −2 log λ."""

    @classmethod
    def _from_data(cls, data: Observations) -> Self:
        """The hypothesis with the sizes of the data. It refuses data that have no statistic."""
        data.check_pooled()
        return cls._from_sizes(**pooled_sizes(data, cls._traits))

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        """−2 log λ as Σ weight · log ratio. It must be 0 only if every ratio is 1, which is settled in rationals.

        As a rule a ratio compares two estimates of the determinant of a step's covariance, given the earlier steps:
        that under the hypothesis, and that without it.
        """
        raise NotImplementedError

    def _trace_term(self, data: Observations, traces: Traces) -> Any:
        """What a given covariance adds to that sum. It too must be 0 if −2 log λ is."""
        return 0

    @classmethod
    def _has_statistic(cls) -> bool:
        """Whether it can be tested on data, and is not a law alone."""
        return cls._ratios is not Hypothesis._ratios

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        """What is tested, as a sentence about the user's data."""
        return f"That of the {cls._traits.title}."

    def _notes(self, words: Phrases) -> list[str]:
        """Remarks for the report on data."""
        return []

    def _cautions(self) -> list[str]:
        """What the result must not be read without. It stands below the figures, in Python too."""
        return []

    @property
    def _statistic_names(self) -> tuple[str, str | None]:
        """Of −2 log λ and of exp(−X). The second is None if nobody quotes it."""
        return "−2 log λ", "W"

    def _usual_methods(self) -> dict[str, str]:
        """The methods that other programs use, each with the title that they give it.

        The names are those of `distributions.approximations.METHODS`. One that is undefined at these sizes is skipped.
        """
        return {"box-chi2": "Box's χ²"}

    def _score_test(self, data: Observations) -> ScoreTest | None:
        """The score test of the same linear hypothesis, if that is what other programs print."""
        return None

    @property
    def _wilks(self) -> tuple[int, int, int] | None:
        """If exp(−X) is Wilks' Λ: its variables, and the degrees of freedom of the hypothesis and of the error."""
        return None

    @classmethod
    def _suite_keywords(cls, turn: int | None, columns: list[int], groups: list[int]) -> dict[str, Any]:
        """Its keywords for these blocks. They should vary with `turn`, which is None for the textbook's test."""
        return {}

    @classmethod
    def _listed_suite(cls, suite: str) -> list[tuple[Self, int]]:
        """The designs of a suite with dropout, each with the order at which expansions are tried."""
        return []

    @property
    def _weight(self) -> int:
        """The total weight of the first column. X is −2 log λ divided by it."""
        return self.N

    @cached_property
    def _law(self) -> NullLaw:
        return NullLaw(self._factors(), self._weight)

    @property
    def _f(self) -> int | Fraction:
        return self._law.f

    @property
    def N(self) -> int:
        """All rows."""
        return self.rows[0]

    @property
    def N1(self) -> int:
        """Complete rows."""
        return self.rows[-1]

    @property
    def N2(self) -> int:
        """Incomplete rows."""
        return self.N - self.N1

    @property
    def n(self) -> int:
        """Degrees of freedom of all rows: N − 1 in one group."""
        return self.N - self.groups[0]

    @property
    def n1(self) -> int:
        """Degrees of freedom of the complete rows: N1 − 1 in one group."""
        return self.N1 - self.groups[-1]

    @property
    def p(self) -> int:
        """All columns."""
        return sum(self.columns)

    @property
    def p1(self) -> int:
        """Columns of the first block."""
        return self.columns[0]

    @property
    def p2(self) -> int:
        """The other columns."""
        return self.p - self.p1

    def _set(self, **values: Any) -> None:
        vars(self).update(values)

    def _set_blocks(self, rows: Sequence[int], columns: Sequence[int], groups: Sequence[int]) -> None:
        """Blocks with equal rows merge."""
        _check_blocks(rows, columns, groups)
        self._check_rows(rows, columns, groups)
        widths: dict[tuple[int, int], int] = {}
        for height, width, means in zip(rows, columns, groups, strict=True):
            widths[height, means] = widths.get((height, means), 0) + width
        heights, counts = zip(*widths, strict=True)
        self._set(rows=heights, columns=tuple(widths.values()), groups=counts)
        self._check_domain()

    def _check_rows(self, rows: Sequence[int], columns: Sequence[int], groups: Sequence[int]) -> None:
        refusal = TooFewRows if self._traits.in_paper else InputError
        for block, (r, g, seen) in enumerate(zip(rows, groups, accumulate(columns), strict=True), start=1):
            if r - g < seen:
                raise refusal(
                    f"Block {block} has {r} rows in {g} group(s), too few for the {seen} columns up to it: the test "
                    f"needs rows ≥ columns + groups. Use at least {seen + g} rows, or fewer columns."
                )

    def _check_domain(self) -> None:
        traits, groups = self._traits, self.groups[0]
        if groups < traits.least_groups:
            raise InputError(
                f"Too few groups to compare: the {traits.title} needs at least {traits.least_groups} groups."
            )
        if self.p < traits.least_columns(groups):
            remedy = ", or at least 2 groups" if traits.by_group else ""
            raise InputError(f"p = {self.p} is too small: the {traits.title} needs p ≥ {traits.least_p}{remedy}.")
        if groups > 1 and not traits.takes_groups:
            raise InputError(f"The {traits.title} is for one group, and there are {groups}.")
        if len(self.rows) > 1 and not traits.takes_dropout:
            raise InputError(
                f"The {traits.title} needs complete data, and {self.N2} of these {self.N} rows are "
                f"incomplete. Use the {self.N1} complete rows."
            )

    def _sizes(self) -> dict[str, tuple[Any, ...]]:
        """The keywords from which `_from_sizes` makes it again, each with a tuple."""
        sizes = {"rows": self.rows, "columns": self.columns}
        if self._traits.takes_groups:
            sizes["groups"] = self.groups
        return sizes | {name: size for name in self._traits.keywords if (size := getattr(self, name, None)) is not None}

    def __repr__(self) -> str:
        sizes = self._sizes()
        for name in sizes.keys() & ONE_FOR_ALL_BLOCKS:
            if len(set(sizes[name])) == 1:
                sizes[name] = sizes[name][:1]
        return f"{type(self).__name__}({', '.join(f'{name}={plain(size)}' for name, size in sizes.items())})"

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True, init=False)
class GivenLaw(Hypothesis):
    """The sizes of one hypothesis with any list of factors: the law that a faulty implementation has in mind."""

    like: Hypothesis
    factors: tuple[Factor, ...]
    weight: Any

    def __init__(self, like: Hypothesis, factors: Iterable[Factor], weight: Any = None) -> None:
        self._set(rows=like.rows, columns=like.columns, groups=like.groups, like=like, factors=tuple(factors))
        self._set(weight=like._weight if weight is None else weight)

    @property
    def hypothesis(self) -> str:  # type: ignore[override]
        return self.like.hypothesis

    @property
    def _traits(self) -> Traits:  # type: ignore[override]
        return self.like._traits

    def _factors(self) -> list[Factor]:
        return list(self.factors)

    @property
    def _weight(self) -> Any:
        return self.weight


def pooled_runs(rows: Sequence[Any], columns: Sequence[Any], groups: Sequence[Any]) -> Iterator[Run]:
    """For each block, the residual sums of squares of its columns, each regressed on the groups and earlier columns."""
    for r, c, g, seen in zip(rows, columns, groups, accumulate(columns), strict=True):
        yield Run(r - g - seen + 1, r, c)


def pooled_sizes(data: Observations, traits: Traits) -> dict[str, Any]:
    """The rows, columns and groups of the data's steps. A covariate counts as one more group."""
    sizes = {"rows": [step.rows for step in data.pooled], "columns": [step.width for step in data.pooled]}
    if traits.takes_groups:
        sizes["groups"] = [step.rank for step in data.pooled]
    return sizes


def even_parts(total: int, count: int) -> list[int]:
    """At most `count` nearly equal parts, of which none is empty."""
    count = min(count, total)
    return [end - start for start, end in pairwise(total * k // count for k in range(count + 1))][::-1]


def plain(by_block: tuple[Any, ...]) -> Any:
    """A single block as a plain number."""
    return by_block if len(by_block) > 1 else by_block[0]


def counts(name: str, values: Any, most: int, least: int = 1) -> tuple[int, ...]:
    """A size for each block, or a plain number for a single block."""
    if not is_sequence(values):
        return (whole(name, values, least, most),)
    sizes = tuple(whole(f"{name}[{i}]", size, least, most) for i, size in enumerate(values))
    if not sizes:
        raise InputError(f"{name} = {shown(values)} is not allowed: give a sequence with a size for each block.")
    return sizes


def blocks(rows: Any, columns: Any, groups: Any) -> tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]:
    """A user's rows, columns and groups, with an entry for each block."""
    heights, widths = counts("rows", rows, MAX_ROWS), counts("columns", columns, MAX_COLUMNS)
    means = counts("groups", groups, MAX_ROWS) * (1 if is_sequence(groups) else len(heights))
    if not len(heights) == len(widths) == len(means):
        raise InputError(
            f"rows, columns and groups have {len(heights)}, {len(widths)} and {len(means)} entries: "
            "give one for each block."
        )
    return heights, widths, means


def _check_blocks(rows: Sequence[int], columns: Sequence[int], groups: Sequence[int]) -> None:
    whole("N", rows[0], 1, MAX_ROWS)
    whole("p", sum(columns), 1, MAX_COLUMNS)
    for (r, g), (next_r, next_g) in pairwise(zip(rows, groups, strict=True)):
        if next_r > r:
            raise InputError(f"rows = {tuple(rows)} is not monotone: order the blocks from most rows to fewest.")
        if not 0 <= g - next_g <= r - next_r:
            raise InputError(
                f"groups = {tuple(groups)} does not fit rows = {tuple(rows)}: from one block to the next, "
                "groups can only be lost, and each takes at least one row with it."
            )
