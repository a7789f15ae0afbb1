"""Runs generated code, and gives the values of some calls."""

import re
import shutil
import subprocess

import pytest


def derive(run, expansion, order, format):
    result = run("derive", *expansion.split(), "--order", order, "--format", format)
    assert result.exit_code == 0
    return result.stdout


def run_python(source, calls, folder):
    namespace = {}
    exec(source, namespace)
    return [eval(call, namespace) for call in calls]


def run_c(source, calls, folder):
    prints = "".join(f'printf("%.17g\\n", {call});\n' for call in calls)
    (folder / "main.c").write_text(f"{source}\n#include <stdio.h>\nint main(void) {{\n{prints}}}\n")
    flags = ["-std=c99", "-Wall", "-pedantic", "-Werror"]
    subprocess.run(["cc", *flags, "main.c", "-o", "main", "-lm"], cwd=folder, check=True)
    return printed_by(folder / "main")


def run_r(source, calls, folder):
    (folder / "main.R").write_text(source + "".join(f'cat(sprintf("%.17g\\n", {call}))\n' for call in calls))
    return printed_by(
        "Rscript", "-e", "invisible(compiler::enableJIT(0)); source(commandArgs(TRUE))", folder / "main.R"
    )


def run_julia_as_python(source, calls, folder):
    """The tests do not install Julia. This checks the arithmetic of its functions, and that each block is closed."""
    assert len(re.findall(r"^ *(function|if|while) ", source, re.M)) == len(re.findall(r"^ *end$", source, re.M))
    source = re.sub(r"^(using .*| *end)$", "", source, flags=re.M)
    source = re.sub(r"^( *(if|while) .*|function .*)$", r"\1:", source, flags=re.M)
    source = source.replace("function ", "def ").replace("^", "**").replace("&&", "and")
    prelude = """
from math import erfc, exp, expm1, log, log1p, nan as NaN, pi, sqrt
from scipy.special import gammainc, gammaincc
Int = int
def zeros(length): return dict.fromkeys(range(1, length + 1), 0.0)
def gamma_inc(a, x): return {1: gammainc(a, x), 2: gammaincc(a, x)}
"""
    return run_python(prelude + source, calls, folder)


def printed_by(*command):
    return [float(word) for word in subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


LANGUAGES = [
    ("python", run_python),
    pytest.param("c", run_c, marks=needs("cc")),
    pytest.param("r", run_r, marks=needs("Rscript")),
    ("julia", run_julia_as_python),
]
