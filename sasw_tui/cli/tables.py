"""A station as plain text. Import this inside a command: it loads NumPy."""

from sasw_tui.cli.output import text_width
from sessions.job import Result, Station
from sessions.studies import AsphaltConditions
from sessions.summaries import section_text, station_section
from sessions.units import Units


def station_text(
    station: Station,
    result: Result | None,
    error: str,
    units: Units,
    asphalt: AsphaltConditions | None = None,
) -> str:
    return section_text(station_section(station, result, error, units, asphalt), text_width())
