"""Every record of a station, with the decision on it."""

from collections.abc import Iterable

from textual.widget import Widget

from sasw_tui.console import routes
from sasw_tui.console.keys import Key
from sasw_tui.screens.station_page import StationPage
from sasw_tui.text import Ink, Line, keyed
from sasw_tui.widgets.rows import Rows
from sasw_tui.widgets.title_bar import Heading
from sessions.guide.review import reverse_record
from sessions.job import Station, StoredRecord


class RecordsPage(StationPage):
    ABOUT = "A rejected record stays in the job, so any decision can be reversed."

    def __init__(self, station: Station, setup_id: int | None) -> None:
        """It opens at the last record, of the station or of this setup."""
        super().__init__(station)
        self._setup_id = setup_id
        self._rows = Rows()

    def body(self) -> Iterable[Widget]:
        return [self._rows]

    def enter(self) -> None:
        super().enter()
        records = enumerate(self.station.records)
        self._rows.select(
            max((i for i, r in records if self._setup_id in (None, r.setup_id)), default=0)
        )

    def load(self) -> None:
        station, records = self.station, self.station.records
        rows = [
            (str(station.setup(r.setup_id).number), str(r.number), *_decision(r), r.origin.source)
            for r in records
        ]
        inks: list[Ink] = ["text" if record.accepted else "warn" for record in records]
        self._rows.update(("Setup", "Record", "Decision", "By", "From"), rows, (0, 1), inks)

    def heading(self) -> Heading:
        return self.station_heading("Records")

    def guidance(self) -> list[Line]:
        if not self.station.records:
            return [keyed("There is no record yet. Press `Esc` to go back.")]
        return [keyed("Choose a record. `Enter` shows its traces, and `r` reverses the decision.")]

    def keys(self) -> list[Key]:
        if not self.station.records:
            return [self.back_key()]
        return [
            Key("enter", self._view, "traces"),
            Key("r", self._reverse, "reverse", "Reject an accepted record, or the reverse"),
            *self._rows.keys(),
            self.undo_key(),
            self.back_key(),
        ]

    def _view(self) -> None:
        chosen = self.station.records[self._rows.index]
        routes.open_review(
            self.console, self.station, "traces", chosen.setup_id, record_id=chosen.id
        )

    def _reverse(self) -> None:
        reverse_record(self.job, self.station, self.station.records[self._rows.index].id)
        self.edited()


def _decision(record: StoredRecord) -> tuple[str, str]:
    if record.decision is None:
        return record.reason, ""
    return "accepted" if record.accepted else f"rejected: {record.reason}", record.decision.by
