"""A station's setups: skip, repeat, add, correct."""

from collections.abc import Iterable
from functools import partial

from textual.widget import Widget

from sasw_tui.console import routes
from sasw_tui.console.keys import Key
from sasw_tui.forms.setup import add_form, correct_form
from sasw_tui.screens.station_page import StationPage
from sasw_tui.text import Ink, Line
from sasw_tui.widgets.rows import Rows
from sasw_tui.widgets.setup_list import HEADINGS, NUMBERS, progress_of, setup_cells
from sasw_tui.widgets.sketch import Sketch
from sasw_tui.widgets.title_bar import Heading
from sessions.guide import GuidedTest
from sessions.job import Station, StoredSetup
from sessions.plans import Setup, check_setup


class SetupsPage(StationPage):
    ABOUT = "A setup is one placement of source and receivers. Its records are never deleted."

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._rows, self._sketch = Rows(), Sketch()

    @property
    def _stored(self) -> StoredSetup:
        return self.station.setups[self._rows.index]

    def body(self) -> Iterable[Widget]:
        return [self._rows, self._sketch]

    def enter(self) -> None:
        super().enter()
        if (test := self.desk.test_of(self.station.id)) and test.setup:
            self._rows.select(test.setup.number - 1)

    def load(self) -> None:
        setups = self.station.setups
        rows = [(*setup_cells(s.number, s.setup, self.units), progress_of(s)) for s in setups]
        inks: list[Ink] = ["faint" if s.skipped or s.excluded else "text" for s in setups]
        self._rows.update(HEADINGS, rows, NUMBERS, inks)

    def heading(self) -> Heading:
        return self.station_heading("Setups")

    def guidance(self) -> list[Line]:
        return [[("Choose a setup, then press the key for what to do with it.", "bold")]]

    def show(self) -> None:
        super().show()
        self._sketch.update(self._stored.setup, self.units)

    def keys(self) -> list[Key]:
        app, station, stored = self.console, self.station, self._stored
        records = partial(routes.open_records, app, station, stored.id)
        keys = [
            *self._rows.keys(),
            Key("l", records, "records", "List its records, to reverse any decision"),
            Key("v", partial(routes.open_review, app, station, "phase", stored.id), "view"),
        ]
        if self.job.read_only:
            return [*keys, self.back_key()]
        keys += [
            Key("c", self._ask_correction, "correct", "Correct its positions or equipment"),
            Key("x", self._leave_out, "put back" if stored.excluded else "leave out"),
        ]
        if test := self.desk.test_of(station.id):
            keys = [*self._test_keys(test, stored), *keys]
        elif station.plan:
            keys.append(Key("g", partial(routes.to_test, app, station), "go on testing"))
        return [*keys, Key("enter", records), self.undo_key(), self.back_key()]

    def _test_keys(self, test: GuidedTest, stored: StoredSetup) -> list[Key]:
        keys = []
        if not stored.finished or (stored.skipped and not stored.excluded):
            keys.append(Key("enter", partial(self._go_to, test), "do it next"))
        if not stored.finished:
            keys.append(Key("s", partial(self._skip, test), "skip"))
            keys.append(Key("e", partial(self._end, test), "end here", "Skip all that remain"))
        if stored.records:
            keys.append(Key("r", partial(self._repeat, test), "repeat", "Start it afresh"))
        return [*keys, Key("a", partial(self._ask_spacing, test), "add", "Add a spacing")]

    def _go_to(self, test: GuidedTest) -> None:
        test.go_to(self._stored.id)
        self.console.back_to_first()

    def _repeat(self, test: GuidedTest) -> None:
        test.repeat(self._stored.id)
        self.console.back_to_first()

    def _end(self, test: GuidedTest) -> None:
        test.skip_rest()
        self.console.back_to_first()

    def _skip(self, test: GuidedTest) -> None:
        test.skip(self._stored.id)
        self.edited(f"Setup {self._stored.number} is skipped. Enter takes it up again.")

    def _leave_out(self) -> None:
        self.job.decide.exclude(self._stored.id, "" if self._stored.excluded else "left out")
        self.edited()

    def _ask_spacing(self, test: GuidedTest) -> None:
        self.console.open(add_form(self.station.details.site, self.units, test.add))

    def _ask_correction(self) -> None:
        stored = self._stored

        def keep(corrected: Setup) -> None:
            if corrected != stored.setup:
                self.job.decide.setup(stored.id, corrected)
                self.edited()
            for warning in check_setup(corrected, self.station.details.site):
                self.tell(warning, "warn")

        self.console.open(correct_form(stored.number, stored.setup, self.units, keep))
