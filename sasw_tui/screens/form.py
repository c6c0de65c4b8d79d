"""A form. It stays open, with the reason, until what was typed is accepted."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from textual.widget import Widget

from engine.errors import SaswError
from sasw_tui.console.keys import Key, run_key
from sasw_tui.forms.fields import Field
from sasw_tui.screens.dialog import Dialog
from sasw_tui.widgets.entries import Entries

Values = dict[str, Any]


class Form(Dialog):
    def __init__(
        self,
        caption: str,
        fields: Sequence[Field],
        submit: Callable[[Values], Any],
        *,
        then: Callable[[Any], object] | None = None,
        verb: str = "save",
        lead: str = "",
        stays: bool = False,
    ) -> None:
        """`submit` may raise SaswError. `then` gets what it returned, once the form has closed.

        One that `stays` keeps what was typed beneath whatever `submit` opens, for another try.
        """
        super().__init__(caption, lead)
        self._entries = Entries(fields)
        self._submit, self._then, self._verb, self._stays = submit, then, verb, stays

    def body(self) -> Iterable[Widget]:
        return [self._entries]

    def keys(self) -> list[Key]:
        step, choosing = self._entries.step, bool(self._entries.field.choices)
        return [
            Key("enter", self._accept, self._verb),
            Key("tab", partial(step, 1), "next field", shown_as="Tab/Up/Down"),
            Key("down", partial(step, 1)),
            Key("up", partial(step, -1)),
            Key("shift+tab", partial(step, -1)),
            Key("left", partial(self._entries.edit, "left"), "change" * choosing, "", "Left/Right"),
        ]

    def press(self, name: str, character: str | None) -> None:
        self.message.update([])
        if character:
            self.type_text(character)
        elif not run_key(self.all_keys(), name):
            self._entries.edit(name)

    def type_text(self, text: str) -> None:
        self._entries.type_text(" ".join(text.splitlines()))

    def _accept(self) -> None:
        values = {}
        for index, field in enumerate(self._entries.fields):
            try:
                values[field.name] = field.read(self._entries.texts[index])
            except SaswError as error:
                self._entries.step(index - self._entries.index)
                raise SaswError(f"{field.label}: {error}") from None
        outcome = self._submit(values)
        if not self._stays:
            self.console.back()
        if self._then:
            self._then(outcome)
