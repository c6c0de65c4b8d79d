"""What every screen has: where you are, what to do next, a body, a message and the keys."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import Screen
from textual.widget import Widget

from sasw_tui.console.desk import Desk
from sasw_tui.console.keys import Key, run_key
from sasw_tui.text import Ink, Line
from sasw_tui.widgets.drawn import Drawn
from sasw_tui.widgets.key_bar import KeyBar
from sasw_tui.widgets.paragraph import Paragraph
from sasw_tui.widgets.title_bar import Heading, TitleBar
from sessions.units import Units

if TYPE_CHECKING:
    from sasw_tui.console.app import ConsoleApp


class Page(Screen[None]):
    """After every key and every finished errand the app calls `show`, which asks the page anew."""

    ABOUT = ""
    """For the help: what this screen is."""

    def __init__(self) -> None:
        super().__init__()
        self.title_bar = TitleBar()
        self.guidance_lines = Paragraph(id="guidance")
        self.message = Paragraph(id="message")
        self.key_bar = KeyBar()

    @property
    def console(self) -> "ConsoleApp":
        return cast("ConsoleApp", self.app)

    @property
    def desk(self) -> Desk:
        return self.console.desk

    @property
    def units(self) -> Units:
        return self.desk.units

    def body(self) -> Iterable[Widget]:
        raise NotImplementedError

    def heading(self) -> Heading:
        return Heading("SASW")

    def guidance(self) -> list[Line]:
        return []

    def keys(self) -> list[Key]:
        return []

    def enter(self) -> None:
        """It is about to be shown for the first time."""
        self.resume()

    def resume(self) -> None:
        """It is on top again, and the job or the units may have changed."""

    def leave(self) -> None:
        """It is closed."""

    def compose(self) -> ComposeResult:
        yield self.title_bar
        yield self.guidance_lines
        yield Vertical(*self.body(), id="body")
        yield self.message
        yield self.key_bar

    def on_mount(self) -> None:
        self.show()

    def show(self) -> None:
        self.title_bar.update(self.heading())
        self.guidance_lines.update(self.guidance())
        self.key_bar.update(self.all_keys())

    def repaint(self) -> None:
        for widget in self.walk_children(Widget, with_self=True):
            widget.refresh()
        for drawn in self.query(Drawn):
            drawn.redraw()

    def tell(self, message: str, ink: Ink = "accent") -> None:
        """It stays until the next key."""
        if message and (line := [(message, ink)]) not in self.message.lines:
            self.message.update([*self.message.lines[-3:], line])

    def press(self, name: str, character: str | None) -> None:
        self.message.update([])
        run_key(self.all_keys(), name)

    def type_text(self, text: str) -> None:
        """Pasted text is never taken for keys."""

    def back_key(self) -> Key:
        return Key("escape", self.console.back, "back", "Go back")

    def all_keys(self) -> list[Key]:
        own = self.keys()
        common = [
            Key("o", self._options, "", "Options: units and theme"),
            Key("q", self.console.leave, "", "Quit. Everything is saved already"),
            Key("?", self._help, "help"),
            Key("f1", self._help),
        ]
        taken = {key.name for key in own}
        return [*own, *(key for key in common if key.name not in taken)]

    def _options(self) -> None:
        from sasw_tui.forms.options import options_form

        self.console.open(options_form(self.console))

    def _help(self) -> None:
        from sasw_tui.screens.help import help_page

        self.console.open(help_page(self.ABOUT, self.all_keys()))
