"""The manual's examples run, its links lead somewhere, and the names that it cites exist."""

import doctest
import inspect
import re
import runpy
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from sphexact.validation.quantities.registry import find_quantities

ROOT = Path(__file__).parents[1]
READMES = [ROOT / folder / "README.md" for folder in (".", "proofs", "tests/references")]
PAGES = [*READMES, *sorted((ROOT / "docs").rglob("*.md"))]
# Its examples compute every table of the paper.
SLOW_PAGES = {"errata.md"}


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text_of(page), re.MULTILINE | re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    cases = [pytest.param(page, marks=[pytest.mark.slow] if page.name in SLOW_PAGES else []) for page in pages]
    return pytest.mark.parametrize("page", cases, ids=lambda page: page.name)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def symbol_column(index):
    rows = [re.split(r"(?<!\\)\|", line) for line in text_of(ROOT / "docs/theory/symbols.md").splitlines()]
    names = [name for row in rows if len(row) == 7 for name in re.findall(r"(?<!\[)`([\w./]+)`", row[index])]
    assert len(names) > 20
    return names


@pages_with("pycon")
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed


@pages_with("console")
def test_command_examples(page, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, shown = example.split("\n", 1)
        program, *arguments = shlex.split(command)
        result = run(*arguments)
        assert program == "sphexact" and result.exit_code == ("FAILED" in shown), command
        printed = result.output.strip()
        assert doctest.OutputChecker().check_output(shown.strip(), printed, doctest.ELLIPSIS), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_table_of_hypotheses_is_current():
    writer = runpy.run_path(str(ROOT / "docs/_site/declarations.py"))
    page = text_of(writer["PAGE"])
    assert writer["TABLE"].search(page)
    assert page == writer["current_page"](), "run python docs/_site/declarations.py"


@pytest.mark.parametrize("prefix", ["", "testing.", "symbolic."])
def test_the_reference_lists_every_public_class_and_function(prefix):
    module = import_module(f"sphexact.{prefix}".rstrip("."))
    listed = text_of(ROOT / "docs/reference/api.rst").split()
    public = [
        name
        for name in module.__all__
        if inspect.isfunction(member := getattr(module, name)) or inspect.isclass(member)
    ]
    assert public and [name for name in public if prefix + name not in listed] == []


def test_symbols_name_real_quantities():
    assert all(find_quantities(name) for name in symbol_column(2) if name != "modified")


@pytest.mark.parametrize("package, prefix, column", [("sphexact.formulas", "", 3), ("proofs", "prove_", 5)])
def test_symbols_name_real_formulas_and_proofs(package, prefix, column):
    for module, function in (name.split(".") for name in symbol_column(column)):
        assert hasattr(import_module(f"{package}.{module}"), prefix + function), f"{module}.{function}"


def test_symbols_name_real_tests():
    source = "".join(map(text_of, (ROOT / "tests").rglob("test_*.py")))
    assert [name for name in symbol_column(4) if f"def {name}(" not in source and not (ROOT / name).is_dir()] == []
