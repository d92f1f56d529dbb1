"""Prints for the commands. Standard output carries results; standard error carries progress and notices."""

import codecs
import functools
import io
import json
import logging
import sys
from collections.abc import Mapping
from typing import Annotated

import typer
from rich.console import Console

from wsnsim.text import in_ascii, printable

JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]


@functools.cache
def console(*, stderr: bool = False) -> Console:
    """Return a console that reads no markup in what it prints."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def tolerate_any_encoding() -> None:
    """Spell out in ASCII the characters that the console's code page lacks, where Python would raise an error."""
    handler_name = "wsnsim.spell_out"
    codecs.register_error(handler_name, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=handler_name)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Return a replacement for the characters that could not be encoded, and the place at which to go on."""
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    return in_ascii(characters), error.end


def show(text: str) -> None:
    """Print a result on standard output."""
    console().print(printable(text), soft_wrap=True)


def show_json(values: Mapping[str, object]) -> None:
    print(json.dumps(values, allow_nan=False))


def say(text: str) -> None:
    """Print a message on standard error."""
    console(stderr=True).print(printable(text), soft_wrap=True)


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"Note: {record.getMessage()}")


def show_notices() -> None:
    """Print what the library logs as warnings."""
    logging.getLogger("wsnsim").handlers = [_NoticeHandler()]
