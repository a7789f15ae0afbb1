"""Opens a path or standard input, tells the format and the encoding from the content, and calls its reader."""

import codecs
import io
import os
import re
import sys
import zipfile

from sphexact.common.english import listed
from sphexact.common.limits import shown
from sphexact.data.formats.delimited import split_text
from sphexact.data.formats.grid import Grid
from sphexact.data.formats.isolation import read_isolated
from sphexact.data.formats.limits import MAX_BYTES, check_bytes
from sphexact.data.formats.ods import read_ods
from sphexact.data.formats.spss_stata import read_package
from sphexact.data.formats.xls import read_xls
from sphexact.data.formats.xlsx import read_xlsx
from sphexact.errors import InputError

# UTF-32 first: its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Before version 13, Stata's files begin with the format's number, the byte order, 1 and 0.
_PACKAGES = {"SPSS": re.compile(rb"\$FL[23]@\(#\)"), "Stata": re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0")}
# Formats that are not read: by how the file begins, and by a member of its archive.
_UNREAD = {
    rb"\x1f\x8b": "compressed with gzip, as R's rds and RData files are too",
    rb"BZh\d1AY&SY|\xfd7zXZ\0|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a compressed archive",
    rb"RD[AX]\d\n|X\n\0\0\0": "a data file of R",
    rb"%PDF-": "a PDF document",
    rb"{\\rtf": "an RTF document",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather file",
    rb"\x89HDF": "an HDF5 file",
    rb"\x93NUMPY": "a NumPy array",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"SQLite format 3": "an SQLite database",
    rb"\0{12}\xc2\xea\x81\x60": "a SAS data set",
    rb"HEADER RECORD\*{7}LIB": "a SAS transport file",
    rb".{0,210}SPSS PORT FILE": "an SPSS portable file (por)",
    rb"[^<]{0,9}<.*<GraphPadPrismFile|PCFFGRA4": "a GraphPad Prism file",
    rb"(?i)[^<]{0,9}<(!doctype html|html|table)": "an HTML page",
    rb"[^<]{0,9}<\?xml": "an XML document",
}
_UNREAD_ARCHIVES = {
    r"analyses\.json|internal\.sqlite|resources/.*": "a JASP file",
    r"xdata\.json": "a jamovi or JASP file",
    r"document\.json": "a GraphPad Prism file",
    r"outputViewer\d*.*\.xml": "an output file of SPSS",
    r"Index(/.*\.iwa|\.zip)": "a file of Apple's Numbers",
    r"xl/workbook\.bin": "an xlsb workbook",
    r"word/.*": "a Word document",
    r"ppt/.*": "a PowerPoint presentation",
}
_EXPORT = "save or export the table as CSV or xlsx."


def read_grid(path: str | os.PathLike[str], sheet: str | None, encoding: str | None) -> Grid:
    return grid_of(*read_content(path), sheet, encoding)


def read_content(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """A file's bytes, and its name for messages."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"{shown(path)} is not the name of a file: give text or a path.")
    source = "standard input" if path == "-" else os.fsdecode(path)
    try:
        content = _read_standard_input() if path == "-" else _read_file(source)
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror or error}.") from None
    check_bytes(source, len(content))
    return content, source


def _read_standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.closed:
        raise InputError("standard input cannot be read: it is closed.")
    # A notebook or a test may have replaced it by a stream of text.
    content = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1)
    return content.encode(errors="replace") if isinstance(content, str) else content


def _read_file(name: str) -> bytes:
    try:
        size = os.stat(name).st_size
    except ValueError:
        raise InputError(f"{shown(name)} cannot be read: no file's name can hold one of its characters.") from None
    check_bytes(name, size)
    with open(name, "rb") as file:
        return file.read(MAX_BYTES + 1)


def grid_of(
    content: bytes, source: str, sheet: str | None, encoding: str | None, headings: tuple[str, ...] = ()
) -> Grid:
    """`headings` are names in lower case, if the table is a strict one that must have a column with one of them."""
    grid = _read_binary(content, source, sheet, encoding) or _read_text(content, source, encoding, headings)
    grid.strict = bool(headings)
    return grid


def _read_text(content: bytes, source: str, encoding: str | None, headings: tuple[str, ...]) -> Grid:
    text, notes = decode(content, source, encoding)
    if "\0" in text:
        raise InputError(
            f"{source} is neither text nor a workbook, nor a file of SPSS or Stata: save the table as CSV or xlsx."
        )
    grid = split_text(text.lstrip("\ufeff").rstrip("\x1a"), source, headings)
    grid.notes += notes
    return grid


def _read_binary(content: bytes, source: str, sheet: str | None, encoding: str | None) -> Grid | None:
    """The grid of a workbook or of an SPSS or Stata file; None if the content may be text."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(content, source, sheet)
    for signature, kind in _UNREAD.items():
        if re.match(signature, content[:2000], re.DOTALL):
            raise InputError(f"{source} is {kind}, which is not read: {_EXPORT}")
    if sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheet {shown(sheet)}: leave out --sheet.")
    for package, start in _PACKAGES.items():
        if start.match(content):
            return read_isolated(f"a data file of {package}", read_package, content, source, package, encoding)
    return None


def _read_workbook(content: bytes, source: str, sheet: str | None) -> Grid:
    if not content.startswith(b"PK"):
        return read_isolated("an xls workbook", read_xls, content, source, sheet)
    members = _members(content, source)
    if "content.xml" in members:
        return read_isolated("an ods workbook", read_ods, content, source, sheet)
    if "encrypted-package" in members:
        raise InputError(f"{source} is protected by a password: save it without one.")
    for pattern, kind in _UNREAD_ARCHIVES.items():
        if any(re.fullmatch(pattern, name) for name in members):
            raise InputError(f"{source} is {kind}, which is not read: {_EXPORT}")
    if not any(name.casefold().endswith(".rels") for name in members):
        raise InputError(f"{source} is a zip archive of {listed(map(shown, members[:3]))}: unpack it, or {_EXPORT}")
    return read_isolated("an xlsx workbook", read_xlsx, content, source, sheet)


def _members(content: bytes, source: str) -> list[str]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
    except Exception:  # a damaged archive fails with errors of many kinds
        raise InputError(
            f"{source} is damaged: it begins as a zip archive or a workbook does, but is not whole."
        ) from None
    # zipfile unpacks no more of a member than its stated size.
    check_bytes(f"{source}, once unpacked,", sum(member.file_size for member in members))
    return [member.filename for member in members]


def decode(content: bytes, source: str, encoding: str | None) -> tuple[str, list[str]]:
    known = encoding or _evident_encoding(content)
    try:
        return content.decode(known or "utf-8"), []
    except UnicodeError:
        if known:
            raise InputError(f"{source} is not valid {known} text: save it again as UTF-8.") from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"The encoding {shown(known)} is unknown: use a name such as cp1252 or shift_jis.") from None
    # Code pages agree on digits and separators, so a wrong guess can only misspell a name.
    note = "The file is not UTF-8 and was read as Windows-1252. If a name looks wrong, give --encoding."
    return content.decode("latin-1").translate(_WINDOWS_LETTERS), [note]


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    for encoding, high, low in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
        if high.count(0) > len(high) / 2 > 8 * low.count(0):
            return encoding
    return None


# Python's own cp1252 refuses five bytes; keeping them keeps different labels different.
_WINDOWS_LETTERS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(0xE000 + byte) for byte in range(0x80, 0xA0)}
