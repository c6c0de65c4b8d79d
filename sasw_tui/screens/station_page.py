"""A screen about one station."""

from sasw_tui.console.keys import Key
from sasw_tui.screens.page import Page
from sasw_tui.widgets.title_bar import Heading
from sessions.job import Job, Station


class StationPage(Page):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self.station = station

    @property
    def job(self) -> Job:
        return self.desk.job

    def resume(self) -> None:
        self.station = self.job.station(self.station.id)
        self.load()

    def load(self) -> None:
        """Fill the body from `station`."""

    def edited(self, words: str = "") -> None:
        """Call it after changing the station, which a guided test must hear of too."""
        if test := self.desk.test_of(self.station.id):
            test.refresh()
        self.tell(words)
        self.resume()

    def station_heading(self, state: str, *facts: str) -> Heading:
        details = self.station.details
        site = f"simulated {details.site}" if details.simulated else details.site
        state = f"{state}, read-only" if self.job.read_only else state
        return Heading(f"{self.job.name} / {details.name}", (site, *facts), state)

    def undo_key(self, brief: str = "undo") -> Key:
        return Key("u", self._undo, brief, "Undo the station's last decision or edit")

    def _undo(self) -> None:
        undone = self.job.decide.undo(self.station.id)
        self.edited(f"Undone: {undone.lower()}." if undone else "There is nothing to undo.")
