"""A choice among a few things to do."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from textual.widget import Widget

from sasw_tui.console.keys import Key
from sasw_tui.screens.dialog import Dialog
from sasw_tui.widgets.rows import Rows


@dataclass(frozen=True)
class Choice:
    label: str
    description: str
    action: Callable[[], object]
    """Called once the menu has closed."""
    key: str = ""
    """In place of its number."""


class Menu(Dialog):
    def __init__(self, caption: str, choices: Sequence[Choice], lead: str = "") -> None:
        super().__init__(caption, lead)
        self._choices = choices
        self._keys = [c.key or str(n) * (n < 10) for n, c in enumerate(choices, 1)]
        self._rows = Rows()

    def body(self) -> Iterable[Widget]:
        return [self._rows]

    def resume(self) -> None:
        keyed = zip(self._keys, self._choices, strict=True)
        self._rows.update((), [(key, c.label, c.description) for key, c in keyed])

    def keys(self) -> list[Key]:
        return [
            Key("enter", partial(self._choose, self._rows.index), "go"),
            *self._rows.keys(),
            Key("q", self.console.back),
            *(Key(key, partial(self._choose, i)) for i, key in enumerate(self._keys)),
        ]

    def _choose(self, index: int) -> None:
        self.console.back()
        self._choices[index].action()
