"""Every table, figure and erratum, as files in one folder."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from sphexact.common.failures import attempt
from sphexact.common.files import check_writable, write_whole
from sphexact.errors import InputError
from sphexact.figures.canvas import require_matplotlib, save
from sphexact.paper.drawing import draw
from sphexact.paper.errata import ERRATA, errata_failures, errata_text
from sphexact.paper.figure_data import FIGURES, figure_text
from sphexact.paper.power import Simulation, power_tasks
from sphexact.paper.printed_tables import TABLES, printed_rows
from sphexact.paper.recompute import row_tasks
from sphexact.paper.tables import table_text
from sphexact.paper.tasks import prepare

_SUFFIXES = {"text": "txt", "json": "json", "csv": "csv", "latex": "tex"}


def write_everything(
    folder: Path, format: str, simulation: Simulation, jobs: int, advance: Callable[[int, int], None]
) -> tuple[list[Path], dict[str, str]]:
    """The files written, and why anything is missing. Nothing in the folder changes until everything is computed."""
    suffix = _SUFFIXES[format]
    tables = {name: folder / f"table-{name}.{suffix}" for name in TABLES}
    pictures = {name: folder / f"figure-{name}.png" for name in FIGURES}
    points = {name: folder / f"figure-{name}.{suffix}" for name in FIGURES}
    errata = folder / f"errata.{suffix}"
    paths = [*tables.values(), *pictures.values(), *points.values(), errata]
    require_matplotlib()
    _make_folder(folder, paths)
    prepare(power_tasks(simulation) + row_tasks(printed_rows(*TABLES)), advance, jobs)
    failures = errata_failures(list(ERRATA))
    texts = {path: table_text(name, format, failures) for name, path in tables.items()}
    figures = {}
    for name in FIGURES:
        if text := attempt(failures, f"Figure {name}", figure_text, name, simulation, format):
            texts[points[name]], figures[pictures[name]] = text, draw(name, simulation)
    texts[errata] = errata_text(list(ERRATA), format)
    for path, figure in figures.items():
        save(figure, path)
    for path, text in texts.items():
        write_whole(path, text)
    return [path for path in paths if path in texts or path in figures], failures


def _make_folder(folder: Path, paths: list[Path]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder} is a file: give the name of a folder.") from None
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {error.strerror}.") from None
    for path in paths:
        check_writable(path)
