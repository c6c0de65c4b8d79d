"""The menu of tools. A new one is a function that opens its screen, and a line in TOOLS."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from sasw_tui.console.app import ConsoleApp
from sasw_tui.screens.field_sheet import open_field_sheet
from sasw_tui.screens.menu import Choice, Menu
from sasw_tui.screens.side_by_side import open_side_by_side
from sasw_tui.screens.tap_test import open_tap_test
from sessions.job import Station


@dataclass(frozen=True)
class Tool:
    label: str
    description: str
    open: Callable[[ConsoleApp, Station | None], None]
    """It gets the station in hand, which is None in an empty job. It may raise SaswError."""


TOOLS = (
    Tool("Tap test", "live levels and noise of each receiver", open_tap_test),
    Tool("Receiver check", "side by side: polarity, skew and phase", open_side_by_side),
    Tool("Field sheet", "the station's details, setups and rejected records", open_field_sheet),
)


def tools_menu(app: ConsoleApp, station: Station | None) -> Menu:
    choices = [Choice(t.label, t.description, partial(t.open, app, station)) for t in TOOLS]
    return Menu("Tools", choices)
