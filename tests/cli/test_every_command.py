"""What holds for every command: no option is dropped, and Ctrl-C ends it cleanly."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from sphexact.cli import cli

LONG_JOB = ["vectors", "exact.isf", "--digits", "300", "--jobs", "2"]


def options(command=cli, path=()):
    for param in command.params:
        if isinstance(param, click.Option) and not param.is_flag and not param.multiple:
            yield path, param
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from options(command.get_command(context, name), (*path, name))


def test_no_option_is_dropped():
    found = list(options())
    assert len(found) > 40
    for path, option in found:
        name = max(option.opts, key=len)
        result = CliRunner().invoke(cli, [*path, option.opts[0], "3", f"{name}=4"])
        assert result.exit_code == 2 and f"{name} is given twice, as '3' and '4'" in result.output, path


def test_subcommands_and_opposite_flags(monkeypatch):
    inner = click.Command("inner", params=[click.Option(["--on/--off"]), click.Option(["--x"])])
    monkeypatch.setattr("sphexact.cli.derive.command", click.Group("derive", [inner]))
    for arguments, status in (("--on --off", 2), ("--x 1 --x 2", 2), ("--x --x --on", 0), ("--x 1 --on --x 1 --on", 0)):
        assert CliRunner().invoke(cli, ["derive", "inner", *arguments.split()]).exit_code == status


def members(group):
    """The processes of a group that have not ended."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, own = path.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        found += [path.parent.name] * (int(own) == group and state != "Z")
    return found


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.skipif(sys.platform != "linux", reason="looks for workers in /proc")
@pytest.mark.parametrize(("send", "delay"), [(os.killpg, 0), (os.killpg, 0.7), (os.kill, 0.7)])
def test_ctrl_c(tmp_path, send, delay):
    (tmp_path / "out.csv").write_text("as it was")
    job = subprocess.Popen(
        [sys.executable, "-m", "sphexact", *LONG_JOB, "--out", tmp_path / "out.csv"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for(lambda: len(members(job.pid)) >= 3 or job.poll() is not None)
        time.sleep(delay)
        send(job.pid, signal.SIGINT)
        assert (job.communicate(timeout=30)[1], job.returncode) == ("Interrupted.\n", 130)
        wait_for(lambda: not members(job.pid))
    finally:
        job.kill()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["as it was"]


@pytest.mark.parametrize("spelling", ["EQUAL-MEANS", "Equal means", "equal_means"])
@pytest.mark.parametrize("name", cli.list_commands(click.Context(cli)))
def test_a_hypothesis_has_the_same_spellings_everywhere(name, spelling):
    context = click.Context(cli)
    for option in cli.get_command(context, name).params:
        if "--hypothesis" in option.opts:
            assert option.type.convert(spelling, option, context) == "equal-means"


@pytest.mark.parametrize(
    ("error", "message"),
    [(BrokenProcessPool(), "worker"), (MemoryError(), "memory"), (OSError(24, "Too many open files"), "open files")],
)
def test_a_fault_of_the_system_gives_a_message(run, monkeypatch, error, message):
    def fail():
        raise error

    monkeypatch.setattr("sphexact.cli.derive.command", click.command("derive")(fail))
    result = run("derive")
    assert result.exit_code == 2 and message in result.stderr
