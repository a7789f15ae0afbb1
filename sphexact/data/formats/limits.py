"""The stated limits on data. Each is checked before the work that it guards."""

from sphexact.errors import InputError

MAX_BYTES = 250_000_000
MAX_CELLS = 10_000_000
MAX_SHEET_ROWS = 2**20
MAX_MEMORY = 3 * 2**30  # of the process that reads a file that is not text
MAX_MEASURES = 500
# With at most MAX_MEASURES rows, for the test in which rows and columns change places.
MAX_WIDE_MEASURES = 50_000
MAX_TEST_DIGITS = 1000
# The values are held as whole numbers on one scale: limits on the digits of one, and of all together.
MAX_SPAN = 2000
MAX_TOTAL_SPAN = 500_000_000


def check_bytes(source: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{source} is past the limit of {MAX_BYTES:,} bytes: remove the columns that are not needed.")


def check_cells(source: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{source} is past the limit of {MAX_CELLS:,} cells: remove the columns that are not needed.")


def check_sheet_rows(source: str, rows: int) -> None:
    if rows > MAX_SHEET_ROWS:
        raise InputError(f"{source} is past the limit of {MAX_SHEET_ROWS:,} rows in a sheet: save the table as CSV.")


def most_measures(rows: int, is_transposed: bool) -> int:
    return MAX_WIDE_MEASURES if is_transposed and rows <= MAX_MEASURES else MAX_MEASURES


def check_shape(rows: int, measures: int, is_transposed: bool = True) -> None:
    """By default it allows what any hypothesis may take, and the limit of the one that is tested is checked later."""
    if measures > (most := most_measures(rows, is_transposed)):
        raise InputError(
            f"{measures:,} measures are past the limit of {most:,}: choose fewer. Each row must be one subject, and "
            f"each column one measure. The hypothesis wide-sphericity takes {MAX_WIDE_MEASURES:,}, in at most "
            f"{MAX_MEASURES} rows."
        )
    check_cells(f"A table of {rows:,} rows and {measures} measures", rows * measures)


def check_span(bits: int, cells: int) -> None:
    digits, most = bits * 3 // 10, min(MAX_SPAN, MAX_TOTAL_SPAN // max(cells, 1))
    if digits > most:
        raise InputError(
            f"The values span over {digits:,} digits from the largest to the finest, past the limit of {most:,} for "
            "data of this size. Look for a stray huge or tiny value, or round the data."
        )
