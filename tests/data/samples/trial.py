"""A made-up trial of twelve subjects, and its results. −2 log λ was confirmed by a separate computation in R."""

from pathlib import Path

import numpy as np
import pandas as pd

from sphexact.data.formats.files import grid_of
from sphexact.data.formats.table import table_of
from sphexact.data.samples.entry import from_table
from sphexact.data.samples.options import Options
from sphexact.data.samples.sample import Sample
from tests.data.formats.examples import EXAMPLES

FILES = Path(__file__).parent / "files"
CLEAN = pd.read_csv(EXAMPLES / "clean.csv")
WEEKS = ["week0", "week4", "week8", "week12"]
VALUES = CLEAN[WEEKS].to_numpy()
POOLED = {"statistic": "9.463996205", "W": "0.4544504690", "pvalue": "0.1967325110"}
BY_ARM = {"statistic": "9.093634782", "W": "0.4686950672", "pvalue": "0.2896627927"}
ARM = "--group", "arm"
LONG = "--subject", "id", "--within", "visit", "--value", "score"
ROLES = {"subject": "id", "within": "visit", "value": "score"}


def figures(found):
    return {key: found[key] if isinstance(found, dict) else str(getattr(found, key)) for key in POOLED}


def text(frame):
    return frame.to_csv(index=False)


def melted(frame=CLEAN, names=WEEKS):
    wide = frame.rename(columns=dict(zip(WEEKS, names, strict=True)))
    long = wide.melt([c for c in wide if c not in names], var_name="visit", value_name="score").dropna(subset="score")
    return long.sort_values("id", kind="stable")


def sample_of(frame, **options):
    """The sample of a frame that was saved as a file."""
    cells = frame.astype(object).where(frame.notna(), "").astype(str)
    return read([list(frame.columns), *cells.to_numpy().tolist()], Options(**options))


def values_of(sample):
    return np.where(sample.observed, (sample.integers * sample.unit).astype(float), np.nan)


def read(lines: list[list[str]], options: Options) -> Sample:
    content = "".join(",".join(line) + "\n" for line in lines).encode()
    return from_table(table_of(grid_of(content, "table", None, None), None, None), options)
