"""Headers of several rows, and first rows of data that could be taken for them."""

import io
import random
from decimal import Decimal

import pandas as pd
import pytest

from sphexact import InputError
from sphexact.data.formats.files import grid_of
from sphexact.data.formats.table import read_table, table_of

VALUES = [
    "21.4,20.1,19.8,18.2",
    "25.3,24.9,22.1,23.5",
    "18.7,19.2,16.4,17.9",
    "30.2,27.5,28.8,24.1",
    "22.8,23.6,20.3,",
    "27.1,24.4,25.9,26.3",
    "24.6,20.8,17.2,15.5",
    "19.9,18.3,13.6,14.8",
]
ARMS = ["control"] * 4 + ["drug"] * 4
IDS = {
    "coded": [f"P0{i}" for i in range(1, 9)],
    "numbered": list("12345678"),
    "named": ["Ann", "Bo", "Cy", "Di", "Ed", "Fa", "Gus", "Hal"],
}
NAMES = "id,arm,w0,w4,w8,w12"


def body(ids="coded"):
    return "".join(f"{','.join(row)}\n" for row in zip(IDS[ids], ARMS, VALUES, strict=True))


def read(text, header=None, missing=()):
    return table_of(grid_of(text.encode() if isinstance(text, str) else text, "t", None, None), header, None, missing)


HEADERS = {
    "id,arm,Week,,,\n,,0,4,8,12": "id,arm,Week 0,Week 4,Week 8,Week 12",
    "Tier,Gruppe,Tag,Tag,Tag,Tag\n,,1,3,10,30": "Tier,Gruppe,Tag 1,Tag 3,Tag 10,Tag 30",
    "id,arm,Dose,,,\n,,10,0,20,5": "id,arm,Dose 10,Dose 0,Dose 20,Dose 5",
    "id,arm,Week,,,\n,,start,4,8,12": "id,arm,Week start,Week 4,Week 8,Week 12",
    "id,arm,Time,,,\n,,0 h,4 h,8 h,12 h": "id,arm,0 h,4 h,8 h,12 h",
    "id,arm,Score,,,\n,,pre,mid,post,late": "id,arm,pre,mid,post,late",
    "id,arm,A,,B,\n,,pre,post,pre,post": "id,arm,A pre,A post,B pre,B post",
    "id,arm,t,t,t,t\nid,arm,0,4,8,12": "id,arm,0,4,8,12",
    ",,A,,B,\nid,arm,1,2,1,2": "id,arm,A 1,A 2,B 1,B 2",
    ",,A,,B,\nid,arm,pre,post,pre,post": "id,arm,A pre,A post,B pre,B post",
    ",,Woche,,,\nTier,Gruppe,0,4,8,12": "Tier,Gruppe,0,4,8,12",
    "id,arm,Score,,,\n,,A,,B,\n,,1,2,1,2": "id,arm,Score A 1,Score A 2,Score B 1,Score B 2",
    "A trial\n\nid,arm,Week,,,\n,,0,4,8,12\n,,mm,mm,mm,mm": "id,arm,Week 0,Week 4,Week 8,Week 12",
    "id,arm,Week,Unnamed: 3,Unnamed: 4,Unnamed: 5\n,,0,4,8,12": "id,arm,Week 0,Week 4,Week 8,Week 12",
    "id,arm,Week,,,\n# a remark\n,,0,4,8,12": "id,arm,Week 0,Week 4,Week 8,Week 12",
    "id,arm,0,4,8,12\n,,kg,kg,kg,kg": "id,arm,0,4,8,12",
    "id,arm,0,4,8,12\nWho,Which,At the start,Next,Then,At the end": "id,arm,0,4,8,12",
    f"{NAMES}\n,,0,28,56,84": NAMES,
    f"{NAMES}\nNA,NA,0,28,56,84": NAMES,
    f"{NAMES}\nJour,,0,30,61,95": NAMES,
    f"{NAMES}\n,,2024-01-08,2024-02-05,2024-03-04,2024-04-01": NAMES,
    f"{NAMES}\nParticipant,Study arm,At the start,4 weeks later,8 weeks later,At the end": NAMES,
    f"{NAMES}\n被験者,群,開始時,四週後,八週後,十二週後": NAMES,
    f"{NAMES}\nWho,Which,Score,Score,Score,Score": NAMES,
    f"Participant,Study arm,At the start,After a month,After two,At the end\n{NAMES}": NAMES,
    f'{NAMES}\nResponse ID,Arm,"How are\nyou?",And now?,And now?,And now?\n'
    + ",".join(f'"{{""ImportId"":""QID{i}""}}"' for i in range(6)): NAMES,
}


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("header", HEADERS, ids=lambda text: ascii(text[:50]))
def test_headers_of_several_rows(header, ids):
    table = read(f"{header}\n{body(ids)}")
    assert table.names == HEADERS[header].split(",")
    assert list(table.rows) == [line.split(",") for line in body(ids).splitlines()]
    assert table.notes and not table.doubts


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("index", [["id"], ["arm", "id"]], ids=len)
@pytest.mark.parametrize(
    "levels", [(["score"], [0, 4, 8, 12]), (["A", "B"], ["pre", "post"]), ([10, 20], [1, 2])], ids=str
)
@pytest.mark.parametrize("level_names", [None, [None, "visit"], ["phase", "visit"]], ids=str)
def test_pivots_of_pandas(ids, index, levels, level_names):
    frame = pd.read_csv(io.StringIO(f"{NAMES}\n{body(ids)}")).set_index(index).filter(like="w")
    frame.columns = pd.MultiIndex.from_product(levels, names=level_names)
    table = read(frame.to_csv())
    assert table.names[: len(index)] == index and len(set(table.names)) == len(index) + 4 and not table.unnamed
    assert [",".join(row[len(index) :]) for row in table.rows] == VALUES and not table.doubts


@pytest.mark.usefixtures("same_process")
def test_a_pivot_with_merged_cells():
    frame = pd.read_csv(io.StringIO(f"{NAMES}\n{body()}")).set_index("id").filter(like="w")
    frame.columns = pd.MultiIndex.from_product([["A", "B"], [1, 2]], names=["phase", "hour"])
    frame.to_excel(file := io.BytesIO())
    table = read(file.getvalue())
    assert table.names == ["id", "A 1", "A 2", "B 1", "B 2"] and [",".join(row[1:]) for row in table.rows] == VALUES


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("values", ["<5,20.1,19.8,18.2", "<5,<6,<7,<8", "lost,gone,away,out", ",,,", "0,4,8,12"])
def test_a_first_subject_stays_one(ids, values):
    table = read(f"{NAMES}\n{body(ids).replace(VALUES[0], values)}")
    assert table.names == NAMES.split(",") and len(table.rows) == 8 and not table.notes + table.doubts


@pytest.mark.parametrize("text", ["<5", "#DIV/0!", "fehlt", "欠測"])
@pytest.mark.parametrize("ids", IDS)
def test_text_as_the_first_value_of_a_long_table(text, ids):
    rows = [f"{who},v{j},{x}" for who, row in zip(IDS[ids], VALUES, strict=True) for j, x in enumerate(row.split(","))]
    long = "\n".join(["id,visit,score", *rows]).replace("21.4", text)
    with pytest.raises(InputError, match=r"line 2 \(data row 1\), column score: .* is text"):
        read(long).number(0, 2)
    assert read(long, missing=[text]).number(0, 2) is None


def test_a_first_subject_without_an_id_stays_one():
    table = read(f"{NAMES}\n{body().replace('P01,control', ',', 1)}")
    assert table.number(0, 2) == Decimal("21.4") and not table.doubts


def test_ratings_without_an_id_are_only_doubted():
    ratings = "".join(f"P{i},{1 + i % 5},{1 + 2 * i % 5},{1 + 3 * i % 4}\n" for i in range(9))
    table = read(f"id,t1,t2,t3\n,1,2,3\n{ratings}")
    assert len(table.rows) == 10 and "Line 2" in table.doubts[0]
    assert len(read(f"id,t1,t2,t3\n,0,14,35\n{ratings}").rows) == 9


def test_study_days_above_values_alone():
    assert len(read("w0,w4,w8,w12\n0,28,56,84\n" + "\n".join(VALUES)).rows) == 8


def test_what_the_evidence_leaves_open_is_a_doubt_with_a_remedy():
    text = "a,b,c,d\n2,14,45,90\n" + "\n".join(VALUES)
    table = read(text)
    assert len(table.rows) == 9 and "Give --header 1-2 if it is one, or --header 1-1" in table.doubts[0]
    settled = [read(text, header) for header in ("1-2", "1-1")]
    assert [(len(t.rows), t.names, t.doubts) for t in settled] == [(8, list("abcd"), []), (9, list("abcd"), [])]


@pytest.mark.parametrize("header", [None, 1, "2", "1-2"])
def test_every_heading_finds_its_column(header):
    table = read(f"id,arm,Week,,,\n,,0,4,8,12\n{body()}", header)
    assert len(table.rows) == 8 and [table.find(name) for name in ("arm", "8")] == [1, 4]
    table = read(f"{NAMES}\nWho,Study arm,Start,Next,Then,End\n{body()}", header)
    assert len(table.rows) == 8 and [table.find(name) for name in ("arm", "study arm", "w8")] == [1, 1, 4]


@pytest.mark.parametrize(("header", "message"), [("2-1", "backwards"), ("1-99", "nothing on line 99"), ("x", "whole")])
def test_bad_lines(header, message):
    with pytest.raises(InputError, match=message):
        read(f"{NAMES}\n{body()}", header)


def test_clean_tables_keep_their_first_row():
    """Ratings, counts, skewed values and growth, with ids and without: no row is lost, and doubts are rare."""
    rng, doubts = random.Random(1), 0
    kinds = [
        lambda j: rng.randint(1, 5),
        lambda j: int(rng.expovariate(0.3)),
        lambda j: round(rng.lognormvariate(0, 1.5), 1),
        lambda j: round(rng.gauss(40 + 10 * j, 2)),
    ]
    for _ in range(400):
        height, width, draw, label = rng.randint(5, 15), rng.randint(3, 5), rng.choice(kinds), rng.random() < 0.5
        rows = [[f"t{j}" for j in range(width)], *([str(draw(j)) for j in range(width)] for _ in range(height))]
        table = read(
            "\n".join(",".join(([f"s{i}" if i else "id"] if label else []) + row) for i, row in enumerate(rows))
        )
        assert len(table.rows) == height
        doubts += bool(table.doubts)
    assert doubts <= 4


@pytest.mark.parametrize("start", [0, 1])
def test_a_vector_beside_its_row_numbers(tmp_path, start):
    path = tmp_path / "vector.csv"
    pd.Series([2.5, 0.3, 7.1, 4.4], index=range(start, start + 4), name="x").to_csv(path)
    table = read_table(path)
    assert table.names[1] == "x" and len(table.rows) == 4
