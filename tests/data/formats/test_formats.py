"""Workbooks and the files of SPSS and Stata: the same table from each, and no odd cell or size let through."""

import datetime
import io
import os
import struct
import subprocess
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from click.testing import CliRunner

from sphexact import InputError
from sphexact.cli import cli
from sphexact.data.doubts.units import non_measures, unit_remarks
from sphexact.data.formats.formulas import referred_cells
from sphexact.data.formats.isolation import read_isolated
from sphexact.data.formats.ods import read_ods
from sphexact.data.formats.spss_stata import read_package
from sphexact.data.formats.table import read_table, table_of
from sphexact.data.formats.xls import read_xls
from sphexact.data.formats.xlsx import read_xlsx

FILES = Path(__file__).parent / "files"
CLEAN = pd.read_csv(FILES / "clean.csv")


def values(table, columns=range(2, 6)):
    return [[table.number(i, j) for j in columns] for i in range(len(table.rows))]


def table_from(reader, content, *more):
    """Without a process for each file."""
    return table_of(reader(content, "t", *(more or [None])), None, None)


@pytest.fixture
def package(tmp_path):
    def write(frame, kind="SPSS", **options):
        (pyreadstat.write_sav if kind == "SPSS" else pyreadstat.write_dta)(frame, tmp_path / "t", **options)
        return (tmp_path / "t").read_bytes()

    return write


@pytest.mark.parametrize("kind", ["ods", "xls", "sav", "zsav", "dta", "old dta"])
def test_each_format_is_known_by_its_content(kind, package):
    content = {
        "sav": lambda: package(CLEAN),
        "zsav": lambda: package(CLEAN, compress=True),
        "dta": lambda: package(CLEAN, "Stata"),
        "old dta": lambda: package(CLEAN, "Stata", version=10),
    }.get(kind, (FILES / f"clean.{kind}").read_bytes)()
    done = CliRunner().invoke(cli, ["test", "-", "--contrasts", "--group", "arm"], input=content)
    assert "9.093634782" in done.stdout  # from Helmert contrasts and sequential lm.fit in R


def test_check_shares_the_reader(package):
    row = {"quantity": "exact.cdf", "N1": 20, "N2": 10, "p1": 2, "p2": 2, "scale": "lrt", "x": 9, "value": 0.123456}
    frame = pd.DataFrame([row])
    files = frame.to_csv(index=False), package(frame), frame.assign(value="0.5%").to_csv(index=False)
    text, binary, percent = (CliRunner().invoke(cli, ["check", "-"], input=content) for content in files)
    assert (binary.exit_code, binary.stdout) == (1, text.stdout) and "'0.5%' is text" in percent.output


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"is a Stata file.*pyreadstat: run pip install 'sphexact\[spss-stata\]'"):
        read_package(b"", "t", "Stata", None)


def test_declared_missing_values_and_labels(package):
    frame = CLEAN.fillna({"week8": -9, "week12": 995}).assign(arm=[1] * 6 + [2] * 6, **{"filter_$": [0] + [1] * 11})
    labels = {"arm": {1: "control", 2: "drug"}, "week8": {-9: "refused"}}
    ranges = {"week8": [-9], "week12": [{"lo": 990, "hi": 999}]}
    table = table_from(read_package, package(frame, variable_value_labels=labels, missing_ranges=ranges), "SPSS", None)
    assert values(table) == values(read_table(FILES / "clean.csv")) and "week8, week12" in table.notes[0]
    assert [row[1] for row in table.rows] == list(CLEAN.arm)
    assert sorted(non_measures(table)) == [1, 6]


@pytest.mark.parametrize("labelled", [["pain", "mood", "sleep"], ["pain"]], ids=len)
def test_a_labelled_scale_is_a_measure(package, labelled):
    frame = pd.DataFrame({"pain": [1, 2, 5], "mood": [3, 4, 1], "sleep": [2, 2, 4], "sex": [1, 2, 1], "on": [1, 2, 2]})
    labels = {name: {code: f"{name} {'!' * code}" for code in range(1, 6)} for name in labelled}
    labels |= dict.fromkeys(["sex", "on"], {1: "x", 2: "x"})
    table = table_from(read_package, package(frame, variable_value_labels=labels), "SPSS", None)
    assert sorted(non_measures(table)) == [3, 4]
    assert values(table, [0]) == [[1], [2], [5]] and table.rows[1][3:] == ["x (2)", "x (2)"]


def test_stata_has_single_precision_and_letters_for_missing(package):
    CLEAN.astype({"week0": "float32"}).to_stata(file := io.BytesIO(), write_index=False)
    assert values(table_from(read_package, file.getvalue(), "Stata", None)) == values(read_table(FILES / "clean.csv"))
    content = package(pd.DataFrame({"x": [0.1 + 0.2, "a"], "y": [1, 2]}), "Stata", missing_user_values={"x": ["a"]})
    assert values(table_from(read_package, content, "Stata", None), [0]) == [[Decimal("0.30000000000000004")], [None]]


@pytest.mark.parametrize(
    ("kind", "format"), [("SPSS", "DATE11"), ("SPSS", "MOYR8"), ("Stata", "%td"), ("Stata", "%tm")]
)
def test_a_date_is_not_a_number(package, kind, format):
    content = package(pd.DataFrame({"x": [700.0, 800], "y": [1, 2]}), kind, variable_format={"x": format})
    with pytest.raises(InputError, match="is text"):
        table_from(read_package, content, kind, None).number(0, 0)


@pytest.mark.parametrize(
    ("count", "message"),
    [
        (10**8, "limit of 10,000,000 cells"),
        (13, "cannot be read as a data file of SPSS: the reader says .*rows"),
        (11, "more than the 11 rows"),
    ],
)
def test_a_false_count(package, tmp_path, count, message):
    content = package(CLEAN)
    (tmp_path / "t").write_bytes(content[:80] + struct.pack("<i", count) + content[84:])
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "t")


def test_no_count(package):
    content = package(CLEAN)
    assert len(table_from(read_package, content[:80] + b"\xff" * 4 + content[84:], "SPSS", None).rows) == 12


def ods(*rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    calc = 'xmlns:calc="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        table = f'<table:table table:name="s">{"".join(rows)}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces} {calc}>{table}</office:document-content>")
    return file.getvalue()


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def cell(text="", attributes="", times=1):
    if not isinstance(text, str):
        attributes, text = f'office:value-type="float" office:value="{text}" {attributes}', "rounded"
    shown = f"<text:p>{text}</text:p>" if text else ""
    return f'<table:table-cell table:number-columns-repeated="{times}" {attributes}>{shown}</table:table-cell>'


HEAD = row(cell("a"), cell("b")) + row(cell(1.25, times=2), cell(times=16000), times=6)


def test_ods_has_repeats_formulas_and_exact_values():
    comment = cell(Decimal("0.12345678901234567891")).replace("<text:p>", "<office:annotation/><text:p>")
    mean = cell(1.25, 'table:formula="of:=AVERAGE([.A2:.A7])"')
    table = table_from(read_ods, ods(HEAD, row(cell(), times=2), row(mean, comment), row(cell(), times=10**6)))
    assert values(table, [0, 1]) == [[1.25, 1.25]] * 6 + [[1.25, Decimal("0.12345678901234567891")]]
    assert (table.lines[-1], table.blank_above(6), table.formula_rows) == (10, 2, {6})


@pytest.mark.parametrize(
    "odd",
    [
        cell("#DIV/0!", 'office:value-type="string" office:string-value="" calc:value-type="error"'),
        cell("Err:502", 'office:value-type="float" office:value="0"'),
        cell("1", 'office:value-type="boolean" office:boolean-value="true"'),
        cell("2.1", 'office:value-type="date" office:date-value="2024-01-02"'),
        cell("", 'table:formula="of:=1+1"'),
    ],
    ids=range(5),
)
def test_odd_cells_of_ods(odd):
    with pytest.raises(InputError, match="line 8 .* column b: .* is text"):
        table_from(read_ods, ods(HEAD, row(cell(1), odd))).number(6, 1)


def test_odd_cells_of_xls():
    table = table_from(read_xls, (FILES / "odd_cells.xls").read_bytes())
    odd = ["0.30000000000000004", "#DIV/0!", "True", "2024-01-02", "#N/A", "#REF!"]
    assert [row[2] for row in table.rows[:6]] == odd
    assert (table.lines[0], table.formula_rows, referred_cells(table.formulas[8, 1], [])[0]) == (3, {8}, range(3, 11))


def xlsx(**cells):
    book = openpyxl.Workbook()
    for cells_of_row in [["a", "b"], *([i + 0.5, 7 - i] for i in range(6))]:
        book.active.append(cells_of_row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("odd", ["#DIV/0!", True, datetime.date(2024, 1, 2), datetime.timedelta(days=2)], ids=str)
def test_odd_cells_of_xlsx(odd):
    with pytest.raises(InputError, match="line 5 .* column b: .* is text"):
        table_from(read_xlsx, xlsx(B5=odd)).number(3, 1)


def test_per_cent_beside_plain_numbers_are_doubted():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(B4=0.05)))
    book.active["B4"].number_format = "0%"
    book.save(file := io.BytesIO())
    percent = cell(0.02).replace("float", "percentage")
    for table, line in [
        (table_from(read_xlsx, file.getvalue()), 4),
        (table_from(read_ods, ods(HEAD, row(cell(1), percent))), 8),
        (table_from(read_xls, (FILES / "percent.xls").read_bytes()), 2),
    ]:
        (doubt,) = unit_remarks(table, [0, 1])[1]
        assert f"line {line} " in doubt and "column b is shown as per cent" in doubt
    fractions = ods(row(cell("a"), cell("b")), row(cell(0.03), percent, times=6))
    assert unit_remarks(table_from(read_ods, fractions), [0, 1]) == ([], [])


def test_a_far_cell_costs_nothing():
    table = table_from(read_ods, ods(HEAD, row(times=10**9), row(cell(times=10**9), cell("x"))))
    assert table.rows[-1] == ["", "", "x"] and table_from(read_xlsx, xlsx(XFD9999="x")).rows[-1] == ["", "", "x"]


def far_xls():
    content = (FILES / "odd_cells.xls").read_bytes()
    return content.replace(struct.pack("<4H", 0x205, 8, 3, 3), struct.pack("<4H", 0x205, 8, 65535, 65535))


def swollen():
    content = ods(HEAD)
    at = content.index(b"PK\x01\x02") + 24
    return content[:at] + struct.pack("<I", 2**31) + content[at + 4 :]


READ_EACH = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (800_000 * 1024,) * 2)
from sphexact.cli import cli
for path in sys.argv[1:]:
    try:
        cli(["test", path])
    except SystemExit as end:
        print(end.code)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory")
def test_limits_under_a_cap_on_memory(tmp_path):
    files = [
        (ods(row(cell(1, times=10**4), times=10**6)), "limit of 10,000,000 cells"),
        (ods(row(cell(1), times=10**7)), "limit of 1,048,576 rows"),
        (ods(row(cell("x" * 10**5, times=100), times=1000)), "limit of 250,000,000 bytes"),
        (swollen(), "limit of 250,000,000 bytes"),
        (far_xls(), "limit of 10,000,000 cells"),
        ((FILES / "clean.xls").read_bytes()[:3000], "damaged"),
    ]
    paths = [tmp_path / str(k) for k in range(len(files))]
    for path, (content, _) in zip(paths, files, strict=True):
        path.write_bytes(content)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", READ_EACH, *paths], capture_output=True, text=True, env=environment)
    assert done.stdout.split() == ["2"] * len(files)
    for (_, message), line in zip(files, done.stderr.splitlines(), strict=True):
        assert message in line


@pytest.mark.parametrize(("place", "number"), [(44, 2**31), (48, 2**20), (76, 0)], ids=["table", "directory", "sector"])
def test_a_damaged_compound_file(tmp_path, place, number):
    content = (FILES / "clean.xls").read_bytes()
    (tmp_path / "t").write_bytes(content[:place] + struct.pack("<I", number + 1) + content[place + 4 :])
    with pytest.raises(InputError, match="is damaged"):
        read_table(tmp_path / "t")


def test_text_in_another_encoding_than_the_stated_one(package):
    content = package(CLEAN.assign(arm="t_moin")).replace(b"t_moin", b"t\xe9moin")
    with pytest.raises(InputError, match="--encoding must name"):
        read_package(content, "t", "SPSS", None)
    assert read_package(content, "t", "SPSS", "cp1252").rows[1].cells[1] == "témoin"


def test_the_reader_starts_in_an_odd_python(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', flush=True)")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path, tmp_path, None])
    assert values(read_table(FILES / "clean.ods")) == values(read_table(FILES / "clean.csv"))


def test_a_reader_that_dies():
    with pytest.raises(InputError, match="ran out of memory, or crashed"):
        read_isolated("a file", eval, b"__import__('os').abort()", {})
