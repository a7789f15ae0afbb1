"""Writes the table of docs/reference/hypotheses.md from what the hypotheses declare. `make docs` runs it.

The table is kept in the page, so that it can be read in the repository too. A test checks that it is current.
"""

import re
from pathlib import Path

from sphexact.hypotheses import DATA_TESTS, HYPOTHESES

PAGE = Path(__file__).parents[1] / "reference" / "hypotheses.md"
TABLE = re.compile(r"^\| `--hypothesis` \|.*\n(?:\|.*\n)+", re.MULTILINE)
HEADER = ["`--hypothesis`", "class", "groups", "contrasts", "covariates", "dropout", "from covariance matrices"]


def yes_or_no(allowed):
    return "yes" if allowed else "no"


def row(name, kind):
    traits = kind._traits
    section = re.sub(r"^test of | test$", "", traits.title).replace(" ", "-")
    on_data = kind._has_statistic()
    return [
        f"[`{name}`](#{section})",
        "–" if traits.borrows_law else f"`{kind.__name__}`",
        f"{traits.least_groups} or more" if traits.takes_groups else "1",
        yes_or_no(not traits.why_no_contrasts) if on_data else "–",
        yes_or_no(traits.takes_groups and not traits.why_no_covariates) if on_data else "–",
        "needed" if traits.tests_dropout else yes_or_no(traits.takes_dropout),
        yes_or_no(traits.takes_matrix) if on_data else "–",
    ]


def current_page():
    ours = {name: kind for name, kind in (HYPOTHESES | DATA_TESTS).items() if kind.__module__.startswith("sphexact.")}
    rows = [HEADER, ["---"] * len(HEADER), *(row(name, kind) for name, kind in ours.items())]
    table = "".join(f"| {' | '.join(cells)} |\n" for cells in rows)
    return TABLE.sub(table, PAGE.read_text(encoding="utf-8"))


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
