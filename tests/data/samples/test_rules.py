"""Simulated files that are easy to misread. The right values were computed from the definitions, to five digits."""

import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import sphexact as sx
import sphexact.data.formats.files
from tests.data.formats.test_formats import cell, ods, row
from tests.data.samples.trial import ARM, BY_ARM, CLEAN, LONG, POOLED, WEEKS, figures, melted, sample_of, text

FILES = Path(__file__).parent / "awkward"
PLAIN = pd.read_csv(FILES / "plain.csv")
MEANS, INDEPENDENCE = "--hypothesis equal-means", "--hypothesis independence"


@pytest.fixture(autouse=True)
def same_process(monkeypatch):
    monkeypatch.setattr(sphexact.data.formats.files, "read_isolated", lambda kind, reader, *more: reader(*more))


@pytest.fixture
def result(run):
    """The JSON of `test`, on the name of a file here or on a file's content."""

    def as_json(file, options=""):
        path, content = (FILES / file, None) if isinstance(file, str) and "\n" not in file else ("-", file)
        done = run("test", path, "--format", "json", "--digits", 5, *options.split(), input=content)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return as_json


@pytest.mark.parametrize(
    ("name", "options", "key", "expected"),
    [
        ("age_beside_items.csv", f"{MEANS} --group level --exclude age", "W", "0.93432"),
        ("age_beside_items.csv", f"{MEANS} --group level --measures item*", "W", "0.93432"),
        ("not_applicable_is_6.sav", f"{INDEPENDENCE} --missing 6 --complete-rows", "W", "0.64118"),
        ("group_code.csv", f"{MEANS} --group arm --missing -99", "W", "0.67480"),
        ("blank_group.csv", f"{MEANS} --group sex", "W", "0.87605"),
        ("instruction_rows.csv", "--subject participant --within cue --value rt --average --contrasts", "W", "0.82614"),
        ("filter.sav", "--contrasts --where filter_$=1", "W", "0.91247"),
        ("filter.sav", "--contrasts --where filter_$=Selected", "W", "0.91247"),
        ("random_ids.csv", "--contrasts", "W", "0.98419"),
        ("printed_correlations.csv", f"{INDEPENDENCE} --covariance 80", "W", "0.73408"),
        ("1\n.48 1\n.15 .51 1\n.09 .20 .44 1\n", f"{INDEPENDENCE} --covariance 60", "W", "0.45046"),
        ("listwise.csv", "--contrasts --complete-rows", "W", "0.41273"),
        ("plain.csv", "--contrasts --group arm", "pvalue", "0.031408"),
        ("durations_as_groups.sav", "--contrasts --group arm", "pvalue", "0.20200"),
        ("far_date.dta", "--contrasts --group arm", "pvalue", "0.031408"),
        ("strict.xlsx", "--contrasts --group arm", "pvalue", "0.031408"),
        ("empty_style.xlsx", "--contrasts --group arm", "pvalue", "0.031408"),
    ],
)
def test_right_values(result, name, options, key, expected):
    found = result(name, options)
    assert (found[key], found["doubts"]) == (expected, [])


@pytest.mark.parametrize(
    ("name", "options", "doubt"),
    [
        ("age_beside_items.csv", f"{MEANS} --group level", "Column age .* outside the series item1 to item5"),
        ("not_applicable_is_6.sav", INDEPENDENCE, "labelled 'Not applicable'.* --missing 6"),
        ("group_code.csv", f"{MEANS} --group arm", "--missing -99"),
        ("half_long.csv", "--contrasts --group drink", "--subject id --within drink"),
        ("half_long.csv", "--contrasts --measures t1:t3", "--subject id --within drink"),
        ("subjects_in_columns.csv", "--contrasts", "--transpose"),
        ("triangle_no_diagonal.txt", f"{INDEPENDENCE} --covariance 60", "correlations of 4 without their diagonal"),
        ("one_item_in_words.csv", INDEPENDENCE, r"q2 \(text\) was left out"),
        ("filter.sav", "--contrasts", r"4 rows .* --where 'filter_\$=1'"),
        ("weighted.sav", "--contrasts --measures t1,t2,t3", "weights its cases by count"),
        ("weighted.sav", "--contrasts", "weights its cases by count"),
        ("filtered.xlsx", "--contrasts", "hides or filters out 7 rows.* --where"),
    ],
)
def test_doubts(result, name, options, doubt):
    (found,) = result(name, options)["doubts"]
    assert re.search(doubt, found)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("all_items_in_words.csv", INDEPENDENCE, "q1, q2, q3, q4 and q5 are text: words such as"),
        ("between_as_within.csv", "--subject id --within build --within minute --value glucose", "build is between"),
        ("jamovi.omv", "--contrasts", "is a jamovi or JASP file, which is not read: save or export"),
        ("id_as_group.csv", "--contrasts --group id", "id differs in every row"),
    ],
)
def test_refusals(refusal, name, options, message):
    assert message in refusal(FILES / name, *options.split())


def test_rows_that_are_left_out_are_named(result):
    assert result("blank_group.csv", f"{MEANS} --group sex")["rows_left_out"] == {"no group in sex": ["6", "19", "32"]}
    assert result("group_code.csv", f"{MEANS} --group arm --missing -99")["design"]["rows"] == ["28"]
    assert result("listwise.csv", "--contrasts --complete-rows")["epsilon"]["greenhouse_geisser"] == "0.66042"


def test_one_factor_in_rows_and_one_in_columns(result):
    found = result("half_long.csv", "--subject id --within drink --measures t1:t3 --factor time=3")
    assert [(own["effect"], own["W"]) for own in found["effects"][1:]] == [
        ("time", "0.59514"),
        ("drink:time", "0.72888"),
    ]
    table = sx.sphericity_test(
        pd.read_csv(FILES / "half_long.csv"), subject="id", within="drink", measures="t*", digits=5
    )
    assert str(table["drink:measure"].W) == "0.72888"


def test_power_from_the_rows_of_a_pilot(run, tmp_path):
    pd.read_csv(FILES / "pilot_rows.csv").cov().round(12).to_csv(tmp_path / "cov.csv")
    rows, matrix = (
        json.loads(run("power", "--cov", path, "--contrasts", "--target", "0.8", "--format", "json").stdout)
        for path in (FILES / "pilot_rows.csv", tmp_path / "cov.csv")
    )
    assert "its 12 complete rows" in rows.pop("notes")[0] and rows == matrix


@pytest.mark.parametrize(
    ("names", "stray"),
    [
        ("x1 x2 x3 iq", "iq"),
        ("tenure Q1_trust Q2_voice Q3_effort", "tenure"),
        ("pre mid post weight", "weight"),
        ("T1 T2 T3 baseline_age", "baseline_age"),
        ("item1 item2 control item3", "control"),
        ("rt_left rt_mid errors rt_right", "errors"),
        ("a1 a2 b1 b2", None),
        ("item1 item2 item3 item4r", None),
        ("week0 week4 month6 followup", None),
        ("bill_length_mm bill_depth_mm flipper_length_mm body_mass_g", None),
    ],
)
def test_a_column_outside_the_series(names, stray):
    frame = CLEAN[WEEKS].set_axis(names.split(), axis=1)
    found = [doubt.split()[1] for doubt in sample_of(frame, commensurate=False).doubts]
    assert found == ([stray] if stray else [])


@pytest.mark.parametrize("cells", [None, "high", range(1, 13)], ids=["empty", "words", "counter"])
def test_a_member_of_the_series_is_tested_or_doubted(cells):
    sample = sample_of(CLEAN.assign(week16=cells), commensurate=False)
    assert "week16" in sample.names or "Column week16" in sample.doubts[0]
    assert not sample_of(CLEAN.assign(week16=cells), exclude=["week16"]).doubts


@pytest.mark.parametrize(("label", "is_doubted"), [("-9", True), ("999", True), ("Refused", True), ("3", False)])
def test_a_group_that_may_be_none(label, is_doubted):
    assert bool(sample_of(CLEAN.assign(arm=["1", "2", label] * 4), groups=["arm"]).doubts) == is_doubted


def test_a_missing_covariate_or_group(report):
    extra = CLEAN[:2].assign(id=["P13", "P14"], week0=[31.5, 12.2], arm=[None, "-9"])
    table = pd.concat([extra, CLEAN], ignore_index=True)
    for option in ("--group", "--covariate"):
        wide, long = (
            report(text(table), option, "arm", "--missing", -9),
            report(text(melted(table)), *LONG, option, "arm", "--missing", -9),
        )
        assert figures(wide) == figures(long) == BY_ARM
        assert [*wide["rows_left_out"].values(), *long["rows_left_out"].values()] == [["1", "2"], ["P13", "P14"]]
    found = sx.sphericity_test(table[WEEKS], True, table.arm, missing=-9, digits=10)
    assert figures(found) == BY_ARM and list(found.left_out.values()) == [[0, 1]]


def test_a_declared_code_that_suits_a_label(report):
    assert "it suits visit" in report(text(melted(names=["0", "4", "8", "12"])), *LONG, "--missing", 0)["doubts"][0]
    with pytest.warns(sx.DataWarning, match="it suits groups"):
        sx.sphericity_test(CLEAN[WEEKS], True, [0, 1, 2] * 4, missing=0, digits=3)


def test_most_rows_without_a_group(refusal):
    table = CLEAN.assign(arm=CLEAN.arm.drop_duplicates())
    assert "10 of 12 rows were left out for having no group in arm" in refusal(text(table), *ARM)


def test_a_series_in_words_beside_other_numbers(result):
    table = pd.read_csv(FILES / "all_items_in_words.csv")[:12].assign(age=CLEAN.week0, pay=CLEAN.week4)
    assert "q4 (text) and q5 (text) were left out" in result(text(table), INDEPENDENCE)["doubts"][0]


def test_a_group_that_is_written_once(report):
    long = melted()
    once = long.assign(arm=long.arm.where(long.visit == "week0"))
    apart = pd.concat([CLEAN[["id", "arm"]], long.drop(columns="arm")])
    assert figures(report(text(once), *LONG, *ARM)) == figures(report(text(apart), *LONG, *ARM)) == BY_ARM
    assert figures(report(text(once), *LONG, "--where", "arm=drug")) == figures(report(text(CLEAN[6:])))


def test_a_value_without_its_level(report):
    found = report(text(melted()) + "P01,control,,30\nP01,control,intro,\n", *LONG)
    assert figures(found) == POOLED and "a value but no visit: line 47" in found["notes"][0]


def test_a_table_with_nothing_in_it_is_refused(refusal):
    gapped = CLEAN.assign(week0=CLEAN.week0[:6], week4=CLEAN.week4[6:], week8=CLEAN.week8[:6], week12=CLEAN.week12[6:])
    assert "No effect can be tested" in refusal(text(gapped), "--factor", "a=2", "--factor", "b=2", "--gaps", "drop")


@pytest.mark.parametrize(("code", "label"), [(9, "Ei tietoa"), (5, "Don't know")])
def test_a_label_that_is_no_rating(result, tmp_path, code, label):
    ratings = pd.DataFrame(np.random.default_rng(1).integers(1, 5, (20, 3)), columns=["a1", "a2", "a3"])
    ratings.iloc[3, 2] = code
    labels = dict.fromkeys(ratings, {1: "low", 4: "high", code: label})
    pyreadstat.write_sav(ratings, tmp_path / "t", variable_value_labels=labels)
    found = result((tmp_path / "t").read_bytes())
    assert label in found["doubts"][0] and "'low' as 1 and 'high' as 4" in found["notes"][0]


def test_weights_after_a_long_text(result, tmp_path):
    pyreadstat.write_sav(CLEAN.assign(id=CLEAN.id * 6, n=2.0)[["id", "n", *WEEKS]], tmp_path / "t")
    content = (tmp_path / "t").read_bytes()
    found = result(content[:76] + (4).to_bytes(4, "little") + content[80:])  # 18 letters take three units
    assert found["columns"] == WEEKS and "weights its cases by n," in found["doubts"][0]


def hiding_xlsx():
    book = openpyxl.Workbook()
    for cells in [list(PLAIN), *PLAIN.to_numpy().tolist()]:
        book.active.append(cells)
    book.active.merge_cells("B2:B8")
    book.active.merge_cells("D15:E15")
    book.active.row_dimensions[4].hidden = book.active.column_dimensions["D"].hidden = True
    book.save(file := io.BytesIO())
    return file.getvalue()


def hiding_ods():
    cells = [list(map(cell, own)) for own in [list(PLAIN), *PLAIN.to_numpy().tolist()]]
    cells[1][1] = cell("a", 'table:number-rows-spanned="7"')
    for i, j in [*((i, 1) for i in range(2, 8)), (14, 4)]:
        cells[i][j] = cells[i][j].replace("table-cell", "covered-table-cell")
    rows = [row(*own) for own in cells]
    rows[3] = rows[3].replace("<table:table-row ", '<table:table-row table:visibility="filter" ')
    columns = '<table:table-column table:number-columns-repeated="3"/><table:table-column table:visibility="collapse"/>'
    return ods(columns, *rows)


@pytest.mark.parametrize("content", [hiding_xlsx, hiding_ods, (FILES / "hidden_and_merged.xls").read_bytes])
def test_hidden_and_merged_cells(result, content):
    expected = result(text(PLAIN.assign(w8=PLAIN.w8[:-1])), "--contrasts --group arm")
    found = result(content(), "--contrasts --group arm")
    assert found["W"] == expected["W"] == result("value_under_merge.xlsx", "--contrasts --group arm")["W"]
    assert "line 4." in found["doubts"][0] and "hides the column w4" in found["doubts"][1]
    assert result(content(), "--contrasts --where id!=3 --measures w*")["doubts"] == []


def archive(*names):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as members:
        for name in names:
            members.writestr(name, "1")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (archive("META-INF/MANIFEST.MF", "analyses.json", "xdata.json"), "a JASP file"),
        (archive("_rels/.rels", "word/document.xml"), "a Word document"),
        (archive("trial.csv"), "a zip archive of 'trial.csv'"),
        (b'<?xml version="1.0"?>\n<GraphPadPrismFile PrismXMLVersion="5.00">', "a GraphPad Prism file"),
        (b"<!DOCTYPE html><table>", "an HTML page"),
    ],
    ids=range(5),
)
def test_a_format_that_is_not_read_is_named(refusal, tmp_path, content, kind):
    (tmp_path / "t").write_bytes(content)
    assert f" is {kind}" in refusal(tmp_path / "t")


def test_a_portable_file_is_named(refusal, tmp_path):
    pyreadstat.write_por(PLAIN, tmp_path / "t")
    assert "an SPSS portable file" in refusal(tmp_path / "t")


@pytest.mark.parametrize(
    "matrix",
    [
        "a - .34 .18\nb - .41\nc -\n",
        ",a,b,c\na,-,.34,.18\nb,.34,-,.41\nc,.18,.41,-\n",
        "Variable;1;2;3\n1. A;–;;\n2. B;,34**;–;\n3. C;,18;,41;–\n",
        "Correlations\n,,a,b,c\na,Pearson Correlation,1,.34**,.18\n,Sig. (2-tailed),,.002,.110\n,N,80,80,80\n"
        "b,Pearson Correlation,.34**,1,.41**\n,Sig. (2-tailed),.002,,<.001\n,N,80,80,80\n"
        "c,Pearson Correlation,.18,.41**,1\n,Sig. (2-tailed),.110,<.001,\n,N,80,80,80\n",
        ",,a,b,c\na,Pearson's r,—,,\n,p-value,—,,\nb,Pearson's r,0.34,—,\n,p-value,0.002,—,\n"
        "c,Pearson's r,0.18,0.41,—\n,p-value,0.11,< .001,—\n",
    ],
    ids=range(5),
)
def test_printed_correlations(result, matrix):
    found = result(matrix, f"{INDEPENDENCE} --covariance 80")
    assert (found["W"], found["doubts"]) == ("0.73408", [])


def test_series_are_not_joined_against_their_index():
    columns = {name: CLEAN[name] for name in WEEKS}
    assert figures(sx.sphericity_test(columns, True, {"arm": CLEAN.arm}, digits=10)) == BY_ARM
    rows = [own for _, own in CLEAN[WEEKS].iterrows()]
    for data, groups in [
        (columns | {"week4": CLEAN.week4[::-1]}, None),
        ([rows[0][::-1], *rows[1:]], None),
        (columns, CLEAN.arm[::-1]),
        (CLEAN[WEEKS], {"arm": CLEAN.arm[::-1]}),
    ]:
        with pytest.raises(sx.InputError, match="index"):
            sx.sphericity_test(data, True, groups)
