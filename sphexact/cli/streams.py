"""Standard output and standard error while a command runs, whoever writes to them.

Control characters are shown escaped, a format for programs is UTF-8, and a write that fails gives the status 2.
"""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO

import click

from sphexact.common.files import write_all
from sphexact.errors import escaped

FAILED = 2


class Failure(click.ClickException):
    """Ends the command with a message."""

    exit_code = FAILED


@contextmanager
def checked_streams() -> Iterator[None]:
    """For the whole run of a command, including its help and its errors."""
    messages = _Messages(sys.stderr)
    with redirect_stdout(_Results(sys.stdout)), redirect_stderr(messages):
        try:
            yield
        except SystemExit as end:
            if messages.is_incomplete and not end.code:  # a warning was lost
                sys.exit(FAILED)
            raise


class _Stream(io.TextIOBase):
    """`target` is None if the stream was closed when the process began."""

    def __init__(self, target: TextIO | None) -> None:
        self.target = target

    def isatty(self) -> bool:
        return self.target is not None and self.target.isatty()

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        if shown := escaped(text):
            self.deliver(shown)
        return len(text)

    def deliver(self, text: str) -> None:
        raise NotImplementedError


class _Results(_Stream):
    def deliver(self, text: str) -> None:
        if self.target is None:
            raise Failure("The output cannot be written: standard output is closed.")
        context = click.get_current_context(silent=True)
        is_for_programs = context is not None and context.params.get("format", "text") != "text"
        try:
            _send(self.target, text, "utf-8" if is_for_programs else self.target.encoding)
        except BrokenPipeError:  # the reader has had enough, as `head` does, and needs no message
            raise click.exceptions.Exit(FAILED) from None
        except OSError as error:
            raise Failure(f"The output is incomplete: {error.strerror}.") from None


class _Messages(_Stream):
    is_incomplete = False

    def deliver(self, text: str) -> None:
        try:
            if self.target is not None:
                _send(self.target, text, self.target.encoding)
        except OSError:  # there is nowhere left to say so
            self.is_incomplete = True


def _send(target: TextIO, text: str, encoding: str) -> None:
    if not hasattr(target, "buffer"):  # a notebook's stream takes text only
        target.write(text)
        return
    target.flush()
    # Past the buffer, where bytes that could not be written would stay and fail again when Python exits.
    stream = getattr(target.buffer, "raw", target.buffer)
    write_all(stream, text.replace("\n", os.linesep).encode(encoding, "backslashreplace"))
