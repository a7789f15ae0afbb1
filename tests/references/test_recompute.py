"""The stored reference values are those of the oracle, and the command that says so notices a wrong digit."""

import subprocess
import sys

import pytest

from tests.references.recompute import FILES, FOLDER, main

# Lines of each file that are quick to compute. Those of the first take in most kinds of quantity.
QUICK_LINES = {
    "reference-values.csv": [2, 6, 7, 8, 10, 12, 13, 14, 15, 16, 17, 18, 19, 101, 103, 108],
    "max-errors.csv": [13],
    "hypotheses-values.csv": [2, 10, 12, 18, 20],
    "law-values.csv": [4, 10],
    "saddlepoint-values.csv": [2, 6, 8],
    "power-values.csv": [2],
}


def excerpt(folder, name, numbers):
    lines = (FOLDER / name).read_text("utf-8").splitlines(keepends=True)
    path = folder / name
    path.write_text("".join(lines[number - 1] for number in [1, *numbers]), "utf-8")
    return path


@pytest.mark.parametrize("name", FILES)
def test_some_rows_agree(name, tmp_path, capsys):
    assert main([str(excerpt(tmp_path, name, QUICK_LINES[name]))]) == 0
    cells = len(QUICK_LINES[name]) * len(FILES[name][1])
    assert capsys.readouterr().out == f"{name}: {cells} of {cells} values agree in every digit\n"


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_all_rows_agree(name):
    assert main([str(FOLDER / name)]) == 0


def test_every_file_is_recomputed():
    assert {path.name for path in FOLDER.glob("*.csv")} == set(FILES)


STORED = "0.9937299606196843224822951333132676322266"


@pytest.mark.parametrize("altered", [STORED[:-1] + "7", STORED[:-1], STORED + "1", "-" + STORED, "", "none"])
def test_an_altered_value_is_reported_and_rewritten_only_on_request(altered, tmp_path, capsys):
    path = excerpt(tmp_path, "reference-values.csv", [3, 2, 4])
    right = path.read_text("utf-8")
    wrong = right.replace(STORED, altered)
    path.write_text(wrong, "utf-8")
    assert main([str(path)]) == 1
    assert f"csv:3: value is {altered or 'empty'}, and the oracle gives {STORED}\n" in capsys.readouterr().out
    assert path.read_text("utf-8") == wrong
    assert main([str(path), "--write"]) == 0
    assert path.read_text("utf-8") == right


def test_an_unknown_file_is_refused(capsys):
    with pytest.raises(SystemExit):
        main([__file__])
    assert "is not the path of one of reference-values.csv" in capsys.readouterr().err


def test_neither_the_library_nor_its_arithmetic_is_loaded():
    code = "import sys, tests.references.recompute; print({'sphexact', 'flint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=FOLDER.parents[1], text=True) == "set()\n"
