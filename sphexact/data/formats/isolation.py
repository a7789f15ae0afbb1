"""Runs the reader of a binary file in its own process, so that a crash or a lack of memory ends in a message."""

import os
import pickle
import struct
import subprocess
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

from sphexact.data.formats.grid import Grid
from sphexact.data.formats.limits import MAX_MEMORY
from sphexact.errors import InputError

# Python may print as it starts, through sitecustomize for one. The answer is what follows this.
_ANSWER_BEGINS = b"\0sphexact answers\0"
_START = f"from {__name__} import _serve; _serve()"
_STOPPED = "cannot be read as {kind}: the reader ran out of memory, or crashed"


class Damage(Exception):
    """The file breaks the rules of its format."""


# Any other error may be the library's own fault.
_SIGNS_OF_DAMAGE = (Damage, BadZipFile, zlib.error, ParseError, struct.error)


def read_isolated(kind: str, reader: Callable[..., Grid], content: bytes, source: str, *more: Any) -> Grid:
    """`reader(content, source, *more)`. `kind` names the format for messages, as in "an xlsx workbook"."""
    folders = [entry for entry in sys.path if isinstance(entry, str)]  # imports ignore any other entry
    # One thread: each of numpy's would take its share of the cap.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders), "OPENBLAS_NUM_THREADS": "1"}
    command, job = [sys.executable or "", "-P", "-c", _START], pickle.dumps((reader, content, source, *more))
    try:
        child = subprocess.run(command, input=job, capture_output=True, env=environment)
    except OSError as error:
        raise InputError(f"{source} cannot be read, since no process can be started: {error.strerror}.") from None
    pickled = child.stdout.partition(_ANSWER_BEGINS)[2]
    answer = pickle.loads(pickled) if pickled and child.returncode == 0 else _STOPPED
    if isinstance(answer, str):
        raise InputError(f"{source} {answer.replace('{kind}', kind, 1)}. Save the table again, or as CSV.")
    if isinstance(answer, InputError):
        raise answer
    return answer


def _cap_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such cap, and macOS may refuse it
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > MAX_MEMORY:
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, hard))


def _answer() -> Grid | InputError | str:
    reader, *arguments = pickle.load(sys.stdin.buffer)
    try:
        return reader(*arguments)
    except InputError as error:
        return error
    except MemoryError:
        return _STOPPED
    except _SIGNS_OF_DAMAGE as error:
        return "is damaged, or is not {kind}: " + _complaint(error)
    except BaseException as error:  # a Rust panic is not even an Exception
        return "cannot be read as {kind}: " + _complaint(error)


def _complaint(error: BaseException) -> str:
    return f"the reader says {str(error)[:200] or type(error).__name__!r}"


def _serve() -> None:
    _cap_memory()
    with open(os.dup(1), "wb") as channel:
        os.dup2(2, 1)  # whatever a library prints must not mix with the answer
        channel.write(_ANSWER_BEGINS)
        pickle.dump(_answer(), channel)
