"""The stated limits on data. Each is checked before the work that it guards."""

from sphexact.errors import InputError

MAX_BYTES = 250_000_000
MAX_CELLS = 10_000_000


def check_bytes(source: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{source} is past the limit of {MAX_BYTES:,} bytes: remove the columns that are not needed.")


def check_cells(source: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{source} is past the limit of {MAX_CELLS:,} cells: remove the columns that are not needed.")
