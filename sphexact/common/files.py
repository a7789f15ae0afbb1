"""Files that are written whole or not at all, and streams that take every byte or raise."""

import os
import select
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from sphexact.common.limits import shown
from sphexact.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless path before the work that would fill it."""
    with _refusing(path):
        if stat.S_ISDIR(_mode(path)):
            raise InputError(f"{path} is a folder: give the name of a file.")
        if not Path(path).parent.is_dir():
            raise InputError(f"{path} cannot be written: the folder {Path(path).parent} does not exist.")


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file in one step, so that a failure leaves it as it was. A stream, pipe or device is written to."""
    check_writable(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _refusing(path):
        descriptor = _named_descriptor(path)
        if descriptor is None and stat.S_ISREG(_mode(path)):
            _replace(Path(path).resolve(), data)
            return
        with open(path if descriptor is None else os.dup(descriptor), "wb", buffering=0) as stream:
            write_all(stream, data)


def write_all(stream: IO[bytes], data: bytes) -> None:
    """An unbuffered stream may take only a part, and reports the cause when it is offered the rest."""
    rest = memoryview(data)
    while rest:
        written: Any = stream.write(rest)
        if written is None:  # a pipe that is full and does not block
            select.select([], [stream], [])
        else:
            rest = rest[written:]


def is_standard_output(path: str) -> bool:
    """Whether the name is -, /dev/stdout or the like."""
    return path == "-" or _named_descriptor(path) == 1


def _named_descriptor(path: str | os.PathLike[str]) -> int | None:
    """The number of the open stream that a name such as /dev/stdout or /dev/fd/3 stands for.

    Opening such a name afresh would erase the file behind it, even one that the shell opened for appending.
    """
    name, seen = os.path.abspath(path), set()
    while name not in seen:
        seen.add(name)
        folder, last = os.path.split(name)
        folder = os.path.realpath(folder)
        if last.isdecimal() and folder == os.path.realpath("/dev/fd"):
            return int(last) if os.path.lexists(name) else None
        if os.path.islink(name):
            name = os.path.join(folder, os.readlink(name))
    return None


def _mode(path: str | os.PathLike[str]) -> int:
    """The kind of file. One that does not exist yet will be a regular one."""
    try:
        return Path(path).stat().st_mode
    except FileNotFoundError:
        return stat.S_IFREG


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _refusing(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turns the system's errors into ours."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{shown(path)} is not the name of a file.")
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
