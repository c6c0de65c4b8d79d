"""Long work, with its progress. A refusal goes back to the screen that asked for it."""

from collections.abc import Callable, Iterable
from queue import SimpleQueue
from typing import Any, TypeVar

from textual.widget import Widget

from engine.errors import SaswError
from engine.results import Progress
from sasw_tui.console.app import ConsoleApp
from sasw_tui.console.keys import Key
from sasw_tui.office.wording import reworded
from sasw_tui.screens.dialog import Dialog
from sasw_tui.screens.page import Page
from sasw_tui.text import Line, gauge, shortened

T = TypeVar("T")


class Working(Dialog):
    def __init__(
        self, caption: str, work: Callable[[Progress], T], done: Callable[[T], object]
    ) -> None:
        """`done` is called once this has closed."""
        super().__init__(caption)
        self._work: Callable[[Progress], Any] = work
        self._done: Callable[[Any], object] = done
        self._progress = 0.0, "Starting"
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._asking = False
        self._owner: ConsoleApp

    def body(self) -> Iterable[Widget]:
        return []

    def guidance(self) -> list[Line]:
        fraction, doing = self._progress
        bar: Line = [*gauge(fraction, 40, "first"), (f" {fraction:4.0%}", "text")]
        return [*super().guidance(), bar, [(shortened(doing, 70), "text")]]

    def all_keys(self) -> list[Key]:
        return [Key("escape", self.console.back, "stop")]

    def enter(self) -> None:
        self._owner = self.console  # Textual's own way to the app fails on other threads
        self.console.errands.start_with_progress(
            self, self._guarded, self._finished, self._failed, self._progressed
        )

    def resume(self) -> None:
        if self._asking:  # the question was cancelled
            self.console.back()

    def leave(self) -> None:
        self.console.errands.cancel(self)
        self._answers.put(None)

    def ask(self, question: Callable[[Callable[[T], None]], Page]) -> T:
        """From the work's thread, which waits. `question` makes a form that calls back."""

        def answer(value: T) -> None:
            self._asking = False
            self._answers.put(value)

        def pose() -> None:
            if self._owner.page is self:
                self._asking = True
                self._owner.open(question(answer))

        self._owner.errands.call(pose)
        given: T | None = self._answers.get()
        if given is None:
            raise SaswError("The question was not answered.")
        return given

    def _guarded(self, progress: Progress) -> object:
        try:
            return self._work(progress)
        except OSError as error:
            cause = ": ".join(str(part) for part in (error.filename, error.strerror) if part)
            raise SaswError(f"{cause or error}. Check the name and the disk.") from None

    def _progressed(self, fraction: float, doing: str) -> None:
        self._progress = fraction, doing

    def _finished(self, outcome: object) -> None:
        self.console.close(self)
        self._done(outcome)

    def _failed(self, error: SaswError) -> None:
        self.console.close(self)
        raise SaswError(reworded(str(error)))
