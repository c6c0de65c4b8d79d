"""What was done at a station, as tables."""

from sasw_tui.console.app import ConsoleApp
from sasw_tui.screens.text_page import TextPage
from sessions.job import Station
from sessions.summaries import Section, details_section, rejected_table, setups_table


def open_field_sheet(app: ConsoleApp, station: Station) -> None:
    job, units = app.desk.job, app.desk.units
    setups = setups_table(station, job.results.fresh(station, station.settings), units)
    sections = [details_section(station, units), Section("Setups", (setups,))]
    if (rejected := rejected_table(station)).rows:
        sections.append(Section("Rejected records", (rejected,)))
    app.open(TextPage(f"{job.name} / {station.name}", sections))
