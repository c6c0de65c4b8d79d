"""Work on threads that nobody waits for. Textual's own workers would hold up quitting."""

import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from textual.message import Message

from engine.errors import SaswError
from engine.results import Progress, silently

T = TypeVar("T")

_PROGRESS_INTERVAL_S = 0.25
_FIRST_SCREEN_S = 2.0


@dataclass
class Call(Message):
    """Something to be done on the app's own thread."""

    action: Callable[[], object]


class _UnwantedError(Exception):
    pass


class Errands:
    """An errand replaces the last of the same name, whose outcome is then dropped."""

    def __init__(self, post: Callable[[Message], object]) -> None:
        self._post = post
        self._wanted: dict[Hashable, object] = {}
        self.first_screen_shown = threading.Event()
        """Threads wait for it, since their imports would hold it back."""

    @property
    def busy(self) -> bool:
        return bool(self._wanted)

    def call(self, action: Callable[[], object]) -> None:
        """Safe from any thread."""
        self._post(Call(action))

    def spawn(self, work: Callable[[], object]) -> threading.Thread:
        """What it raises is raised again on the app's thread."""

        def guarded() -> None:
            self.first_screen_shown.wait(_FIRST_SCREEN_S)
            try:
                work()
            except Exception as error:
                self.call(partial(_raise, error))

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread

    def start(
        self,
        name: Hashable,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[SaswError], object] | None = None,
    ) -> None:
        self.start_with_progress(name, lambda _: work(), done, failed, silently)

    def start_with_progress(
        self,
        name: Hashable,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[SaswError], object] | None,
        progress: Progress,
    ) -> None:
        """Work that is no longer wanted stops when it next reports its progress."""
        self._wanted[name] = ticket = object()
        told_s = 0.0

        def deliver(action: Callable[[], object], last: bool) -> None:
            if self._wanted.get(name) is ticket:
                if last:
                    del self._wanted[name]
                action()

        def report(fraction: float, doing: str) -> None:
            nonlocal told_s
            if self._wanted.get(name) is not ticket:
                raise _UnwantedError
            if time.monotonic() - told_s > _PROGRESS_INTERVAL_S:
                told_s = time.monotonic()
                self.call(partial(deliver, partial(progress, fraction, doing), False))

        def run() -> None:
            try:
                outcome = partial(done, work(report))
            except _UnwantedError:
                return
            except SaswError as error:
                outcome = partial(failed or _raise, error)
            self.call(partial(deliver, outcome, True))

        self.spawn(run)

    def cancel(self, name: Hashable) -> None:
        self._wanted.pop(name, None)


def _raise(error: Exception) -> None:
    raise error
