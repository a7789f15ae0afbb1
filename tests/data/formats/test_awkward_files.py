"""From the file to −2 log λ. The two right values are from Helmert contrasts and sequential lm.fit in R."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from sphexact.cli import cli

CLEAN = (Path(__file__).parent / "files" / "clean.csv").read_text()
NAMES, BODY = CLEAN.split("\n", 1)
FILES = {
    "two rows": f"id,arm,Week,,,\n,,0,4,8,12\n{BODY}",
    "study days": f"{NAMES}\n,,0,28,56,84\n{BODY}",
    "descriptions": f"{NAMES}\nParticipant,Study arm,Score at week 0,At week 4,At week 8,At week 12\n{BODY}",
    "per cent": re.sub(r"(\.\d)", r"\1%", CLEAN),
    "one column in per cent": re.sub(r"(?m)(\.\d)$", r"\1%", CLEAN),
    "#NULL!": re.sub(r"(?m)(?<=,)(?=,|$)", "#NULL!", CLEAN),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(("options", "statistic"), [([], "9.463996205"), (["--group", "arm"], "9.093634782")])
def test_the_clean_result(name, options, statistic):
    done = CliRunner().invoke(cli, ["test", "-", "--contrasts", *options], input=FILES[name])
    assert statistic in done.stdout and ("Doubt" in done.stdout) == (name == "one column in per cent")
