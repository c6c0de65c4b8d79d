"""The menu of tools. A new one is a function that opens its screen, and a line in TOOLS."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from engine.errors import SaswError
from sasw_tui.console.app import ConsoleApp
from sasw_tui.office.asphalt import open_asphalt
from sasw_tui.office.comparing import open_comparison
from sasw_tui.office.deflections import open_deflections
from sasw_tui.office.hammers import open_hammers
from sasw_tui.office.handing_over import open_export, open_report
from sasw_tui.office.importing import open_import
from sasw_tui.office.survey import analyse_due, open_survey
from sasw_tui.screens.field_sheet import open_field_sheet
from sasw_tui.screens.menu import Choice, Menu
from sasw_tui.screens.side_by_side import open_side_by_side
from sasw_tui.screens.tap_test import open_tap_test
from sessions.job import Station


@dataclass(frozen=True)
class Tool:
    key: str
    label: str
    description: str
    open: Callable[[ConsoleApp, Station], None]
    """It gets the station in hand, and may raise SaswError."""
    in_empty_job: Callable[[ConsoleApp, None], None] | None = None


TOOLS = (
    Tool("1", "Tap test", "live levels and noise of each receiver", open_tap_test, open_tap_test),
    Tool(
        "2",
        "Receiver check",
        "side by side: polarity, skew and phase",
        open_side_by_side,
        open_side_by_side,
    ),
    Tool(
        "3", "Field sheet", "the station's details, setups and rejected records", open_field_sheet
    ),
    Tool("d", "Deflections", "the station's basin and strains under a load", open_deflections),
    Tool("c", "Compare", "with another station, job or outside profile", open_comparison),
    Tool("h", "Hammers", "useful frequencies by hammer and distance", open_hammers),
    Tool("a", "Asphalt", "adjust moduli to a temperature or a frequency", open_asphalt),
    Tool("s", "Survey", "along the road: weak stations, uniform sections", open_survey),
    Tool("p", "Profiles", "analyse every station that is due", analyse_due),
    Tool("i", "Import", "recorded files into this job", open_import, open_import),
    Tool("r", "Report", "one file to print and sign", open_report),
    Tool("x", "Export", "curves, profiles and records for other programs", open_export),
)


def tools_menu(app: ConsoleApp, station: Station | None) -> Menu:
    choices = [
        Choice(t.label, t.description, partial(_open, t, app, station), t.key) for t in TOOLS
    ]
    return Menu("Tools", choices)


def _open(tool: Tool, app: ConsoleApp, station: Station | None) -> None:
    if station:
        tool.open(app, app.desk.job.station(station.id))
    elif tool.in_empty_job:
        tool.in_empty_job(app, None)
    else:
        raise SaswError("The job has no station yet. Test one with n, or import files with i.")
