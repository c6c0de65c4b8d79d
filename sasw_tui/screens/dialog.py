"""A box over the screen beneath."""

from textual.app import ComposeResult
from textual.containers import Vertical

from sasw_tui.console.keys import Key
from sasw_tui.screens.page import Page
from sasw_tui.text import Line


class Dialog(Page):
    def __init__(self, caption: str, lead: str = "") -> None:
        super().__init__()
        self._caption, self._lead = caption, lead

    def compose(self) -> ComposeResult:
        yield Vertical(self.guidance_lines, *self.body(), self.message, id="box")
        yield self.key_bar

    def guidance(self) -> list[Line]:
        lead: list[Line] = [[(self._lead, "text")]] if self._lead else []
        return [[(self._caption, "accent")], *lead, []]

    def all_keys(self) -> list[Key]:
        return [*self.keys(), Key("escape", self.console.back, "cancel")]
