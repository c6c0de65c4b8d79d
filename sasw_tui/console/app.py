"""The Textual app. It passes each key to the screen on top, and changes screens."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from textual import events
from textual.app import App
from textual.filter import LineFilter

from engine.errors import SaswError
from sasw_tui.console.desk import Desk
from sasw_tui.console.differences import CLEAR
from sasw_tui.console.errands import Call, Errands
from sasw_tui.console.keys import name_of
from sasw_tui.console.look import Look, LookFilter, Theme
from sasw_tui.console.terminal import FieldDriver

if TYPE_CHECKING:
    from sasw_tui.screens.page import Page

Opening = Callable[["ConsoleApp"], None]
"""Shows the first screen."""

_BETWEEN_BELLS_S = 0.25


class ConsoleApp(App[None]):
    CSS_PATH = "console.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, desk: Desk, opening: Opening, look: Look) -> None:
        self.look = look
        self._look_filter = LookFilter(look)
        super().__init__(FieldDriver, ansi_color=True)
        self.theme = "ansi-dark"
        self.desk = desk
        self.errands = Errands(self.post_message)
        self.pages: list[Page] = []
        self.fault: Exception | None = None
        """What ended the app, if anything did."""
        self._opening = opening

    @property
    def page(self) -> "Page":
        return self.pages[-1]

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [self._look_filter]

    def on_mount(self) -> None:
        self._opening(self)

    async def on_event(self, event: events.Event) -> None:
        # Keys are acted on here, one by one, so that those typed ahead reach the right screen.
        if isinstance(event, events.Key):
            self._attend(lambda: self._press(event))
        elif isinstance(event, events.Paste):
            self._attend(lambda: self.page.type_text(event.text))
        else:
            await super().on_event(event)

    def post_display_hook(self) -> None:
        if self.pages and self.page.title_bar.size:
            self.errands.first_screen_shown.set()

    def on_call(self, message: Call) -> None:
        self._attend(message.action)

    def on_hung_up(self) -> None:
        self.exit()

    def open(self, page: "Page") -> None:
        """On top of the present one."""
        self.pages.append(page)
        self.call_next(self.push_screen(page))
        page.enter()

    def back(self) -> None:
        self._drop_page()
        self.page.resume()

    def close(self, page: "Page") -> None:
        """With all that are on top of it."""
        while self.page is not page:
            self._drop_page()
        self.back()

    def back_to_first(self) -> None:
        while len(self.pages) > 2:
            self._drop_page()
        self.back()

    def go(self, page: "Page") -> None:
        """In place of all that are open."""
        with self.batch_update():
            while self.pages:
                self._drop_page()
            self.open(page)

    def leave(self) -> None:
        """Quit, unless that would lose a record."""
        from sasw_tui.screens.menu import Choice, Menu

        if self.desk.holds_unsaved_record:
            stay = Choice("Stay", "Free some space, then save it", lambda: None)
            lose = Choice("Quit", "That one record is lost", self.exit)
            self.open(Menu("A record is not saved yet", [stay, lose]))
        else:
            self.exit()

    def ring(self, times: int) -> None:
        self.bell()
        for index in range(1, times):
            self.set_timer(index * _BETWEEN_BELLS_S, self.bell)

    def set_theme(self, theme: Theme) -> None:
        self.look = replace(self.look, theme=theme)
        self._look_filter = LookFilter(self.look)
        self._repaint()

    def _press(self, event: events.Key) -> None:
        if event.key in ("ctrl+c", "ctrl+q"):
            self.leave()
        elif event.key == "ctrl+l" and self._driver:
            self._driver.write(CLEAR)
            self._repaint()
        else:
            self.page.press(name_of(event), event.character if event.is_printable else None)

    def _attend(self, action: Callable[[], Any]) -> None:
        """A refusal becomes a message on the screen, which then shows the new state."""
        if not self.pages or self._exit:
            return
        try:
            action()
        except SaswError as error:
            self.page.tell(str(error), "bad")
        self.page.show()

    def _drop_page(self) -> None:
        self.pages.pop().leave()
        self.pop_screen()

    def _repaint(self) -> None:
        for page in self.pages:
            page.repaint()

    def _handle_exception(self, error: Exception) -> None:
        """The command reports it in one plain message, in place of Textual's traceback."""
        self.fault = self.fault or error
        super()._handle_exception(error)
        self._exit_renderables.clear()
