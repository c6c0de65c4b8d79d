"""Textual's terminal driver, made to outlast stray bytes and a link that drops."""

import codecs
import io
import os
import re
import select
from contextlib import suppress
from typing import Any

from textual import events
from textual._xterm_parser import XTermParser
from textual.app import App
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

_PAUSE_S = 0.1
# tmux and slow links deliver Escape and the next key together, which reads as Alt and that key.
_LONE_ESCAPE = re.compile("\x1b(?=[^\\[O])")
# Textual asks these of every terminal, and the older ones print part of the question.
_QUESTIONS = re.compile("\x1b\\[(\\?\\d+\\$p|>\\d+u|<u)")


class HungUp(Message):
    """The terminal has gone."""


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("latin-1 strays", _as_latin_1)


class _Output(io.TextIOWrapper):
    """Once the terminal has gone, what is written is dropped, so that the app can end in order."""

    def write(self, text: str) -> int:
        with suppress(OSError):
            super().write(_QUESTIONS.sub("", text))
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            super().flush()


class FieldDriver(LinuxDriver):
    def __init__(self, app: App[Any], **options: Any) -> None:
        super().__init__(app, **options)
        self._file = _Output(os.fdopen(os.dup(1), "wb"), "utf-8", "replace")

    def run_input_thread(self) -> None:
        parser = XTermParser()
        decoder = codecs.getincrementaldecoder("utf-8")("latin-1 strays")
        while not self.exit_event.is_set():
            if not select.select([self.fileno], [], [], _PAUSE_S)[0]:
                # A byte that still waits for the rest of its character was Latin-1.
                text = decoder.decode(b"", final=True)
            elif received := self._read():
                text = decoder.decode(received)
            else:
                self._app.post_message(HungUp())
                return
            self._parse(parser, text)

    def _read(self) -> bytes:
        try:
            return os.read(self.fileno, 4096)
        except OSError:
            return b""

    def _parse(self, parser: XTermParser, text: str) -> None:
        for index, part in enumerate(_LONE_ESCAPE.split(text)):
            if index:
                self.process_message(events.Key("escape", None))
            for message in parser.feed(part) if part else ():
                self.process_message(message)
        for message in parser.tick():
            self.process_message(message)
