"""Every table, figure and erratum, as files in one folder."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from sphexact.errors import InputError
from sphexact.figures.canvas import require_matplotlib, save
from sphexact.output.files import check_writable, write_whole
from sphexact.paper.drawing import draw
from sphexact.paper.errata import ERRATA, errata_text
from sphexact.paper.layout import table_text
from sphexact.paper.plotted import FIGURES, figure_text
from sphexact.paper.power import Simulation, power_tasks
from sphexact.paper.recompute import row_tasks
from sphexact.paper.source import TABLES, printed_rows
from sphexact.paper.work import prepare

_SUFFIXES = {"text": "txt", "json": "json", "csv": "csv", "latex": "tex"}


def write_everything(
    folder: Path, format: str, simulation: Simulation, jobs: int, advance: Callable[[int, int], None]
) -> list[Path]:
    """The files written. Nothing in the folder changes until everything is computed."""
    suffix = _SUFFIXES[format]
    tables = {name: folder / f"table-{name}.{suffix}" for name in TABLES}
    pictures = {name: folder / f"figure-{name}.png" for name in FIGURES}
    points = {name: folder / f"figure-{name}.{suffix}" for name in FIGURES}
    errata = folder / f"errata.{suffix}"
    paths = [*tables.values(), *pictures.values(), *points.values(), errata]
    require_matplotlib()
    _make_folder(folder, paths)
    prepare(power_tasks(simulation) + row_tasks(printed_rows(*TABLES)), advance, jobs)
    texts = {
        **{path: table_text(name, format) for name, path in tables.items()},
        **{path: figure_text(name, simulation, format) for name, path in points.items()},
        errata: errata_text(list(ERRATA), format),
    }
    for name, path in pictures.items():
        save(draw(name, simulation), path)
    for path, text in texts.items():
        write_whole(path, text)
    return paths


def _make_folder(folder: Path, paths: list[Path]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder} is a file: give the name of a folder.") from None
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {error.strerror}.") from None
    for path in paths:
        check_writable(path)
