"""Progress on a terminal's stderr, and silence anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sphexact.errors import escaped


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """A spinner while the block runs. Calling the yielded function with (done, total) turns it into a bar."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    console = Console(file=sys.__stderr__)  # sys.stderr would escape the codes that move the cursor
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        task = display.add_task(escaped(description), total=None)
        yield lambda done, total: display.update(task, completed=done, total=total)
