"""The table reader, on one table as different programs save it."""

import codecs
import io
import re
from decimal import Decimal

import openpyxl
import pytest

import sphexact.data.formats.delimited as delimited
import sphexact.data.formats.limits as limits
from sphexact import InputError
from sphexact.data.formats.table import read_table

CLEAN = "name,a,b,c\nAnn,1.5,20,-3\nBo,2.25,NA,4\nCé,7,21.5,0.125\nDi,4,19,NA\nEd,3.5,18,2\nFa,1,22,6\n"
NUMBERS = [[None if text == "NA" else Decimal(text) for text in line.split(",")[1:]] for line in CLEAN.split()[1:]]
SEMICOLONS = CLEAN.replace(",", ";")


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "t.csv", **options)

    return from_content


def numbers(table, first=1):
    return [[table.number(i, j) for j in range(first, len(table.names))] for i in range(len(table.rows))]


FORMS = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t").replace("NA", ""),
    "white space": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "white space and a title": "Scores of four pupils\n" + CLEAN.replace(",", " "),
    "white space and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "numpy's header": "# " + CLEAN.replace(",", " "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "quotes": re.sub(r"([^,\n]+)", r' "\1" ', CLEAN),
    "title": "Scores, spring term\n\n" + CLEAN,
    "padded title": "Scores,,,\nYear,2024,,\n,,,\n" + CLEAN,
    "two header rows": ",Scores,,\n" + CLEAN,
    "units": CLEAN.replace("c\n", "c\n,mm,mm,mm\n", 1),
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,,\n"),
    "empty columns": "," + CLEAN.replace("\n", ",\n,"),
    "short row": CLEAN.replace("19,NA", "19"),
    "Markdown": "```\n|" + CLEAN.replace(",", " | ").replace("\n", "|\n|").replace("\n", "\n|---|---|\n", 1) + "\n```",
    "exponents": CLEAN.replace("0.125", "1.25D-1").replace("-3", "−0.3E+01").replace("20", "+20.0"),
    **{f"missing as {mark!r}": CLEAN.replace("NA", mark) for mark in ("", "NaN", "nan", ".", "#N/A", "n/a")},
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_read_alike(read, form):
    table = read(FORMS[form])
    assert table.names == ["name", "a", "b", "c"] and table.rows[2][0] == "Cé"
    assert numbers(table) == NUMBERS


def test_whole_numbers_with_spaces_after_commas(read):
    assert numbers(read("a, b\n12, 5\n31, 7\n"), 0) == [[12, 5], [31, 7]]


@pytest.mark.parametrize(("name", "first"), [("visit", "Start"), ("visit", "Week 0"), ("study visit", "Week 0")])
def test_a_space_in_a_label_is_no_separator(read, name, first):
    rows = [[f"S{i}", visit, str(i + 3)] for i in range(4) for visit in (first, "Week 1", "Week 2")]
    assert list(read("\n".join(map(",".join, [["id", name, "y"], *rows]))).rows) == rows


def test_what_is_skipped_is_said(read):
    table = read("Spring term\n\n" + CLEAN)
    assert table.notes == ["Line 1 is not data and was skipped: 'Spring term'"]
    assert table.place(1, 2).endswith("line 5 (data row 2), column b")


@pytest.mark.parametrize("title", ["", "Scores\n", "Scores of the term, 2024\n"])
def test_no_header(read, title):
    table = read(title + CLEAN.split("\n", 1)[1])
    assert table.names == ["V1", "V2", "V3", "V4"] and numbers(table) == NUMBERS
    assert "no header" in table.notes[-1]


@pytest.mark.parametrize("corner", ['"",', ""], ids=["write.csv", "write.table"])
def test_row_names_of_R(read, corner):
    table = read(corner + CLEAN.removeprefix("name,"))
    assert table.names[1:] == ["a", "b", "c"] and table.unnamed == {0} and numbers(table) == NUMBERS


WEIGHTS = "41.5,52.5,60.5\n40.5,50.5,66.5\n43.5,55.5,61.5\n42.5,49.5,58.5\n"


def test_names_that_are_numbers(read):
    assert read("0,1,2\n" + WEIGHTS).names == ["0", "1", "2"]
    with_ids = "".join(f"{i},{line}\n" for i, line in enumerate(WEIGHTS.split()))
    assert read("id,4,8,16\n" + with_ids).names == ["id", "4", "8", "16"]
    doubtful = "4,8,16\n" + WEIGHTS.replace(".5", "")
    with pytest.raises(InputError, match="could be column names or data. Give --header 1"):
        read(doubtful)
    assert (len(read(doubtful, header=1).rows), len(read(doubtful, header=0).rows)) == (4, 5)


def test_a_late_row_of_words_is_not_the_header(read):
    table = read("a,b,c,d\n1,,,\n2,,,\nw,x,y,z\n" + "3,4,5,6\n" * 6)
    assert table.names == ["a", "b", "c", "d"] and len(table.rows) == 9


@pytest.mark.parametrize("text", ['a,b\n"1,250",3\n987,4\n', "a;b\n1.250;3\n987;4\n", "a\tb\n1,250\t3\n987\t4\n"])
def test_a_mark_that_may_be_for_thousands(read, text):
    with pytest.raises(InputError, match="line 2 .* column a: '1.250' may have a mark for thousands"):
        numbers(read(text), 0)
    readings = {read(text, decimal=mark).number(0, 0) for mark in ("point", "comma")}
    assert readings == {1250, Decimal("1.25")}


def test_a_number_keeps_its_digits(read):
    table = read("a,b\n1.50,0.12345-100\n-Inf,41.0\n")
    assert [str(number) for row in numbers(table, 0) for number in row] == ["1.50", "1.2345E-101", "-Infinity", "41.0"]


def test_names_match_in_any_case_where_that_is_unambiguous(read):
    table = read("N1,n1,Value,x,x\n1,2,3,4,5\n")
    assert [table.find(name) for name in ("N1", "n1", "value", "q")] == [0, 1, 2, None]
    with pytest.raises(InputError, match="2 columns named 'x'"):
        table.find("x")
    with pytest.raises(InputError, match="Did you mean 'Value'"):
        table.column("Valeu")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("My own study\n4 8 16\n" + WEIGHTS.replace(",", " "), {}, "line 2 .* could be column names or data"),
        ("a,b,c\n", {}, "no rows of data"),
        (CLEAN.replace("2.25", "2,25"), {}, "line 3 has 5 cells, but the header has 4 names"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", {}, "line 2 has 4 cells, but the header has 2 names"),
        (CLEAN.replace(",", " ").replace(" NA", ""), {}, "line 3 has 3 cells for 4 columns"),
        (CLEAN.replace("Bo", '"Bo'), {}, "line 3: the quotes do not pair"),
        (CLEAN.replace("21.5", "1_0"), {}, r"line 4 \(data row 3\), column b: '1_0' is text"),
        (CLEAN.replace("21.5", "10²"), {}, "'10²' is text"),
        (SEMICOLONS.replace("2.25", "2,25"), {}, "'2,25' does not fit the decimal point"),
        (b"\xd0\xcf\x11\xe0\xa1", {}, "damaged, or is not an xls workbook"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (bytes(range(256)), {}, "neither text nor"),
        (CLEAN, {"encoding": "klingon"}, "unknown"),
        (CLEAN, {"encoding": "ascii"}, "not valid ascii"),
        (CLEAN, {"header": 99}, "nothing on line 99"),
        (CLEAN, {"sheet": "one"}, "not a workbook"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        numbers(read(content, **options))


def test_limits(read, monkeypatch, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="past the limit of 250,000,000 bytes"):
        read_table(tmp_path / "huge.csv")
    monkeypatch.setattr(limits, "MAX_CELLS", 20)
    for separator in ", ":
        with pytest.raises(InputError, match="past the limit of 20 cells"):
            read(CLEAN.replace(",", separator))


@pytest.mark.parametrize("line", ["1,2", "1 2", '"1,5","2,5"', "1;2\n"])
def test_cells_are_counted_before_they_are_made(read, monkeypatch, line):
    monkeypatch.setattr(limits, "MAX_CELLS", 20)
    assert len(read(f"{line}\n" * 10, header=0).rows) == 10
    monkeypatch.setattr(delimited, "_find_separator", lambda _: max(" ;,", key=line.count))
    monkeypatch.setattr(delimited, "_split", None)
    with pytest.raises(InputError, match="past the limit of 20 cells"):
        read(f"{line.strip()}\n" * 11)


def test_names_that_no_file_has(tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path / "loop")
    for name in (tmp_path / "loop", "x" * 5000, "a\0b", "\ud800", tmp_path, ""):
        with pytest.raises(InputError, match="cannot be read"):
            read_table(name)
    for name in (None, 0, [CLEAN], io.StringIO(CLEAN)):
        with pytest.raises(InputError, match="is not the name of a file"):
            read_table(name)


def test_standard_input_that_is_text_or_closed(monkeypatch):
    monkeypatch.setattr("sys.stdin", stream := io.StringIO(CLEAN))
    assert numbers(read_table("-")) == NUMBERS
    stream.close()
    for closed in (stream, None):
        monkeypatch.setattr("sys.stdin", closed)
        with pytest.raises(InputError, match="standard input cannot be read: it is closed"):
            read_table("-")


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active["B1"] = "Scores"
    book.active.append([])
    book.active.append([None, "name", "a", "b", "c"])
    for name, row in zip("ABCDEF", NUMBERS, strict=True):
        book.active.append([None, name, *("#N/A" if x is None else float(x) for x in row)])
    book.create_sheet("empty")
    return book


def test_workbook(book, tmp_path):
    book.active["C4"] = 0.1
    book.create_sheet("remarks", 0).append(["Collected in", 2024])
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx")
    assert table.names == ["name", "a", "b", "c"] and table.lines[0] == 4
    assert numbers(table)[1:] == NUMBERS[1:] and table.number(0, 1) == Decimal("0.1")


@pytest.mark.usefixtures("same_process")
def test_workbook_with_several_sheets(book, tmp_path):
    book["empty"].append([1, 2])
    book["empty"].append([3, 4])
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="'Sheet', 'empty': choose one with --sheet"):
        read_table(tmp_path / "t.xlsx")
    assert numbers(read_table(tmp_path / "t.xlsx", sheet="Sheet")) == NUMBERS


@pytest.mark.usefixtures("same_process")
def test_a_formula_without_its_result_is_not_a_missing_value(book, tmp_path):
    book.active["C6"] = "=1+1"
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="line 6 .* column a: '=1\\+1' is text"):
        numbers(read_table(tmp_path / "t.xlsx"))
