"""Output is whole, or the exit status says that it is not; and users' text cannot drive a terminal."""

import io
import json
import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
from click.testing import CliRunner

import sphexact as sx
from sphexact.cli import cli
from sphexact.common.files import write_all, write_whole
from sphexact.common.tables import Table

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses the shell and /dev")
VECTORS = "vectors exact.mean --N 20 --p 3"
CONTROLS = "\x1b\x08\x9b\u202e\u2066"
NAME = "a\x1b[2J\x08\x9b\u202e\u2066z"
DATA = np.random.default_rng(1).normal(size=(12, 3)).round(3)


def shell(line, folder):
    script = f'sphexact() {{ "{sys.executable}" -m sphexact "$@"; }}; {line}'
    return subprocess.run(["bash", "-c", script], cwd=folder, capture_output=True, text=True, timeout=100)


@linux
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ulimit -f 1; PYTHONUNBUFFERED=1 sphexact eval --list >out", "File too large"),
        (f"sphexact {VECTORS} | sphexact check - >/dev/full", "No space left"),
        ("sphexact --help >/dev/full", "No space left"),
        ("sphexact --version >&-", "standard output is closed"),
        ("sphexact test - <&-", "standard input"),
    ],
)
def test_a_failed_stream_gives_a_message_and_status_2(tmp_path, line, message):
    result = shell(line, tmp_path)
    assert result.returncode == 2 and message in result.stderr and result.stderr.count("\n") == 1


@linux
def test_a_lost_warning_and_a_closed_pipe_give_status_2(tmp_path):
    line = "sphexact eval edgeworth.cdf --N 40 --p 10 --order 1 --x -4 2>/dev/full"
    assert shell(line, tmp_path).returncode == 2
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([sys.executable, "-m", "sphexact", "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (2, b"")


@linux
def test_out_to_standard_output_appends_the_vectors_alone(tmp_path, run):
    assert shell(f"echo kept >log; sphexact {VECTORS} --out /dev/stdout >>log", tmp_path).returncode == 0
    assert (tmp_path / "log").read_text() == "kept\n" + run(*VECTORS.split()).stdout


@linux
def test_a_link_to_an_open_stream_is_appended_to(tmp_path):
    with open(tmp_path / "log", "a") as log:
        print("kept", file=log, flush=True)
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        write_whole(tmp_path / "link", "added\n")
    assert (tmp_path / "log").read_text() == "kept\nadded\n"


@linux
@pytest.mark.parametrize("name", ["x" * 300 + ".svg", "x" * 300 + "/a.svg", "loop.svg", "loop.svg/a.svg"])
@pytest.mark.parametrize(
    "line", [f"{VECTORS} --out", "orders --N 20 --p 3 --plot", "test", "check", "power --N 9 --cov", "paper all --out"]
)
def test_hopeless_names(tmp_path, run, line, name):
    (tmp_path / "loop.svg").symlink_to("loop.svg")
    result = run(*line.split(), tmp_path / name)
    assert result.exit_code == 2 and name[:8] in result.stderr and not result.stdout


def test_short_writes_are_continued():
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:3])

    write_all(stream := Narrow(), b"0.123456789")
    assert stream.getvalue() == b"0.123456789"


def data_file(folder):
    rows = [f"{NAME},λ,c", *(",".join(map(str, row)) for row in DATA)]
    (folder / "data.csv").write_text("\n".join(rows), encoding="utf-8")
    return str(folder / "data.csv")


def test_json_is_utf8_and_keeps_the_names(tmp_path):
    result = CliRunner(charset="cp1252").invoke(cli, ["test", data_file(tmp_path), "--format", "json"])
    text = result.stdout_bytes.decode("utf-8")
    assert json.loads(text)["columns"] == [NAME, "λ", "c"] and set(text).isdisjoint(CONTROLS)


def test_text_survives_a_narrow_encoding(tmp_path):
    result = CliRunner(charset="cp1252").invoke(cli, ["test", data_file(tmp_path)])
    assert result.exit_code == 0 and r"\u03bb" in result.stdout


@pytest.mark.parametrize("more", [[], ["--measures", "absent"], ["--gaps", NAME], [f"--{NAME}"]])
def test_commands_show_controls_escaped(tmp_path, run, more):
    output = run("test", data_file(tmp_path), *more).output
    assert set(output).isdisjoint(CONTROLS) and "[2J" in output


def test_python_shows_controls_escaped():
    cells = np.hstack([DATA, DATA[::-1]])
    effects = sx.sphericity_test(cells, factors={NAME: 3, "hour": 2})
    with warnings.catch_warnings(record=True, action="always") as caught:
        doubted = sx.sphericity_test({NAME: [*DATA[1:, 0], -999], "b": DATA[:, 1], "c": DATA[:, 2]})
    with pytest.raises(sx.InputError) as error:
        sx.sphericity_test({NAME: ["word", *DATA[1:, 0]], "b": DATA[:, 1]}, measures=[NAME, "b"])
    texts = [effects, effects._repr_html_(), doubted, doubted.doubts[0], caught[0].message, error.value]
    for text in map(str, texts):
        assert set(text).isdisjoint(CONTROLS) and "[2J" in text


def test_a_cell_stays_on_its_line():
    assert Table(["a", "b"], [["x\ny\x08", 1]]).render() == "a           b\nx\\ny\\u0008  1\n"
