"""A clean table in a random mixture of the things that people do to tables."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from sphexact.data.samples.options import Options
from sphexact.errors import InputError
from tests.data.samples.trial import read

STATISTICS = {
    np.mean: ["Mittelwert", "Meðaltal", "Wastani", "x̄", "M", ""],
    np.median: ["Mediaani", "Miðgildi", "Md"],
    np.sum: ["Yhteensä", "Σ", "Jumla"],
    len: ["Anzahl", "n", "Fjöldi"],
    np.min: ["Pienin", "Lägsta"],
    np.max: ["Suurin", "Högsta"],
    lambda x: np.std(x, ddof=1): ["Keskihajonta", "σ", "St. Abw.", ""],
    lambda x: np.std(x, ddof=1) / len(x) ** 0.5: ["Keskivirhe", "SEM"],
}


def pick(rng, items):
    return list(items)[rng.integers(len(items))]


@dataclass
class Dressed:
    """`causes` has, for each thing done, a pattern that a message about it must match."""

    rng: np.random.Generator
    names: list
    values: np.ndarray
    rows: list
    header: list
    above: list = field(default_factory=list)
    below: list = field(default_factory=list)
    causes: dict = field(default_factory=dict)

    def lines(self):
        return [
            *self.above,
            self.header,
            *self.below,
            *([row.get(name, "") for name in self.header] for row in self.rows),
        ]


def clean_table(seed):
    rng = np.random.default_rng(seed)
    n, p, digits = 2 * int(rng.integers(6, 16)), int(rng.integers(3, 7)), int(rng.integers(3))
    level, spread = pick(rng, [(25, 4), (60, 6), (140, 15), (480, 60)])
    values = level + spread * (0.8 * rng.normal(size=(n, 1)) + 0.6 * rng.normal(size=(n, p)) - 0.2 * np.arange(p))
    values = values.round(digits)
    for row in rng.choice(n, 3, replace=False):
        values[row, rng.integers(2, p) :] = np.nan
    stem, ids = pick(rng, ["viikko{}", "Tag {}", "第{}周", "t_{}", "Month {}"]), pick(rng, ["P{:02}", "{}", "hiiri-{}"])
    names = [stem.format(k) for k in [1, 3, 6, 12, 18, 24][:p]]
    rows = [
        {"id": ids.format(i + 1), "arm": ["lume", "lääke"][2 * i >= n]}
        | {name: "" if np.isnan(x) else f"{x:.{digits}f}" for name, x in zip(names, row, strict=True)}
        for i, row in enumerate(values)
    ]
    return Dressed(rng, names, values, rows, ["id", "arm", *names])


def add_summaries(table):
    rng, half = table.rng, len(table.values) // 2
    chosen = [list(STATISTICS)[k] for k in rng.choice(len(STATISTICS), rng.integers(1, 4), replace=False)]
    labels, digits = [pick(rng, STATISTICS[statistic]) for statistic in chosen], pick(rng, [1, 2, 2, 6])

    def rows_of(values, arm):
        return [
            {"id": label, "arm": arm}
            | {name: f"{statistic(x[~np.isnan(x)]):.{digits}f}" for name, x in zip(table.names, values.T, strict=True)}
            for statistic, label in zip(chosen, labels, strict=True)
        ]

    everyone, first, second = (
        rows_of(table.values, ""),
        rows_of(table.values[:half], "lume"),
        rows_of(table.values[half:], "lääke"),
    )
    rows = table.rows
    table.rows = pick(
        rng,
        [
            rows + everyone,
            everyone + rows,
            everyone[:1] + rows + everyone[1:],
            rows[:half] + first + rows[half:] + second,
            first + rows[:half] + second + rows[half:],
            rows + first + second,
            rows[:half] + first + rows[half:] + second + everyone,
        ],
    )
    table.causes["summary"] = "summary|label is missing"


def add_code(table):
    code = pick(table.rng, ["-999", "9999", "-9", "999", "-99", "-1", "0", "8888"])
    for row in table.rows:
        row |= {name: code for name in table.names if row[name] == ""}
    table.causes["code"] = f"--missing {code}"


def add_column(table):
    rng, n = table.rng, len(table.values)
    name, cells = pick(
        rng,
        [
            ("Koehenkilö", rng.choice(np.arange(1001, 1999), n, replace=False)),
            ("ikä", rng.integers(18, 80, n)),
            ("pituus", rng.normal(1.7, 0.1, n).round(2)),
            ("nainen", rng.permutation(np.arange(n) % 2)),
            ("ka", np.nanmean(table.values, axis=1).round(1)),
            ("yht", np.nansum(table.values, axis=1).round(2)),
            ("muutos", (table.values[:, 1] - table.values[:, 0]).round(2)),
        ],
    )
    for row, cell in zip(table.rows, cells, strict=True):
        row[name] = str(cell)
    table.header.insert(pick(rng, [0, 2, len(table.header)]), name)
    table.causes["column"] = f"Column {name}"


def add_copy(table):
    subjects = [i for i, row in enumerate(table.rows) if re.search(r"\d", row["id"])]
    i = pick(table.rng, subjects)
    table.rows.insert(pick(table.rng, [i, len(table.rows)]), dict(table.rows[i]))
    table.causes["copy"] = "twice"


def respell(table):
    for i in table.rng.choice(len(table.rows), table.rng.integers(1, 6), replace=False):
        table.rows[i]["arm"] = pick(table.rng, [str.upper, str.title, " {} ".format])(table.rows[i]["arm"])
    table.causes["spelling"] = "[Ss]pell"


def add_unit(table):
    unit = pick(table.rng, ["%", " kg", " мм"])
    for row in table.rows:
        row |= {name: row[name] + unit for name in table.names if row[name]}


def add_descriptions(table):
    table.below.append([f"kuvaus sarakkeesta {name}" for name in table.header])


def dressed_wide(seed):
    table = clean_table(seed)
    for dress in (add_column, add_code, add_summaries, add_copy, respell, add_unit, add_descriptions):
        if table.rng.random() < 0.35:
            dress(table)
    return table, table.lines(), Options(groups=["arm"])


def dressed_long(seed):
    table = clean_table(seed)
    rng = table.rng
    # The first subject misses a visit, so that its rows alone would give a wrong order.
    table.values[0, 1], table.rows[0][table.names[1]] = np.nan, ""
    for dress in (add_code, respell, add_unit):
        if rng.random() < 0.3:
            dress(table)
    lines = [[row["id"], row["arm"], name, row[name]] for row in table.rows for name in table.names if row[name]]
    key = pick(
        rng, [lambda _: 0, lambda line: line[2], lambda line: line[:3], lambda line: line[3], lambda _: rng.random()]
    )
    lines = sorted(lines, key=key)[:: pick(rng, [1, -1])]
    return (
        table,
        [["id", "arm", "visit", "y"], *lines],
        Options(groups=["arm"], subject="id", within=["visit"], value="y"),
    )


def faults(table, lines, options):
    """What was neither read right nor named; and whether the table was read right."""
    try:
        sample = read(lines, options)
    except InputError as error:
        is_named = any(re.search(cause, str(error)) for cause in table.causes.values())
        return [] if is_named else [str(error)], False
    names = [name.removeprefix("visit=") for name in sample.names]
    # Where no value is missing, the order has no bearing on the test.
    order = sorted if sample.observed.all() else list
    if order(name for name in names if name in table.names) != order(table.names):
        return [f"the measures are {names}"], False
    columns = [names.index(name) for name in table.names]
    found = [
        (group[0].casefold(), *(row[j] * sample.unit if seen[j] else None for j in columns))
        for group, row, seen in zip(sample.groups, sample.integers, sample.observed, strict=True)
    ]
    expected = [
        (["lume", "lääke"][2 * i >= len(table.values)], *(None if np.isnan(x) else Fraction(str(x)) for x in row))
        for i, row in enumerate(table.values)
    ]
    is_right = {
        "column": len(names) == len(table.names),
        "spelling": len(set(sample.groups)) == 2,
        "rows": sorted(map(str, found)) == sorted(map(str, expected)),
    }
    said = " ".join(sample.doubts)
    named = {kind for kind, cause in table.causes.items() if re.search(cause, said)}
    unnamed = [
        kind
        for kind in ("column", "spelling", "code")
        if not is_right.get(kind, kind not in table.causes) and kind not in named
    ]
    if len(found) != len(expected) and not named & {"summary", "copy"} or not is_right["rows"] and not named:
        unnamed.append("rows")
    return unnamed, all(is_right.values())
