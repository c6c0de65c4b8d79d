"""A close look at a station's data, with cursor and zoom."""

from collections.abc import Callable, Iterable
from functools import partial

from textual.widget import Widget

from sasw_tui.console.keys import Key
from sasw_tui.screens.review_views import OF_ONE_SETUP, SPECTRAL, VIEWS, Selection
from sasw_tui.screens.spectral_edits import SpectralEdits
from sasw_tui.screens.station_page import StationPage
from sasw_tui.text import Line
from sasw_tui.widgets.plot import Plot
from sasw_tui.widgets.title_bar import Heading
from sessions.guide.review import measure_so_far, reverse_record
from sessions.job import Result, Station
from sessions.plans import describe
from sessions.studies import asphalt_conditions
from sessions.summaries import asphalt_statements
from sessions.units import format_distance

_WHAT_TO_SEE = {
    "phase": "A clean sawtooth is good. Mask what is ragged.",
    "unwrapped": "It should rise from zero with no step of 360.",
    "coherence": "What lies above the dotted line is used.",
    "power": "Where the blow had energy at both receivers.",
    "curves": "Neighbouring spacings should overlap and agree.",
    "fit": "The model's line should pass through the measured points.",
    "Vs": "The bounds are shaded. Below the dotted line, if there is one, it is a guess.",
    "modulus": "The bounds are shaded.",
}


class ReviewPage(StationPage):
    ABOUT = "Edits are stored beside the records, which never change. u undoes any of them."

    def __init__(
        self,
        station: Station,
        view: str,
        setup_id: int | None,
        record_id: int | None,
        masking: bool,
    ) -> None:
        super().__init__(station)
        latest = [record.setup_id for record in station.records[-1:]] or [station.setups[0].id]
        self._selection = Selection(self.job, station, setup_id or latest[0], record_id)
        self._view = view
        self._plot = Plot()
        self._plot.cursor = 0.5
        self._edits = SpectralEdits(self._selection, self._plot, self.edited, self.console.open)
        self._edits.masking = masking
        self._measuring = False

    def body(self) -> Iterable[Widget]:
        return [self._plot]

    def load(self) -> None:
        station, selection = self.station, self._selection
        fresh = self.job.results.fresh(station, station.settings)
        selection.station, selection.inverted = station, fresh.analysis if fresh else None
        if fresh and all(record.decision for record in station.records):
            self.leave()
            self._measured(fresh)
        else:
            self._measuring = True
            self.console.errands.start(
                self, partial(measure_so_far, self.job, station), self._measured
            )
            self._draw()

    def leave(self) -> None:
        self.console.errands.cancel(self)

    def heading(self) -> Heading:
        stored, pair = self._selection.stored, self._selection.pair
        if self._view not in OF_ONE_SETUP:
            return self.station_heading("Review")
        what = describe(stored.setup, self.units)
        if pair and len(stored.setup.offsets_m) > 2:
            near, far = pair.spectra.pair
            what = (
                f"pair {near + 1}-{far + 1}, {format_distance(pair.spectra.spacing_m, self.units)}"
            )
        return self.station_heading("Review", f"setup {stored.number}: {what}")

    def guidance(self) -> list[Line]:
        tabs: Line = []
        for number, view in enumerate(VIEWS, 1):
            if view == self._view:
                tabs += [(f"{number} {view}", "selected"), (" ", "text")]
            else:
                tabs += [(str(number), "accent"), (f" {view}", "text"), (" ", "text")]
        return [tabs[:-1], [(self._remark(), "warn" if self._edits.masking else "bold")]]

    def keys(self) -> list[Key]:
        selection, view = self._selection, self._view
        keys = [
            Key(
                "v", partial(self._step_view, 1), "view", "The next view, or one by number", "v/1-9"
            ),
            Key("tab", partial(self._step_view, 1)),
            Key("shift+tab", partial(self._step_view, -1)),
            *(Key(str(n), partial(self._turn_to, name)) for n, name in enumerate(VIEWS, 1)),
            *self._plot.keys(),
        ]
        if view in OF_ONE_SETUP:
            keys += [
                Key("up", self._stepping(selection.step_setup, -1), "setup", "", "Up/Down"),
                Key("down", self._stepping(selection.step_setup, 1)),
            ]
            if len(selection.pairs) > 1:
                keys.append(Key("p", self._next_pair, "pair", "The gather's next pair"))
        if view == "traces":
            keys += [
                Key("n", self._stepping(selection.step_record, 1), "record", "Next or back", "n/b"),
                Key("b", self._stepping(selection.step_record, -1)),
                Key("r", self._reverse, "reverse", "Reject an accepted record, or the reverse"),
            ]
        if view in SPECTRAL:
            keys += self._edits.keys(view)
        leave = (
            Key("escape", self._edits.cancel, "cancel") if self._edits.masking else self.back_key()
        )
        return [*keys, self.undo_key(), leave]

    def _remark(self) -> str:
        view, selection = self._view, self._selection
        if self._edits.masking:
            return self._edits.prompt
        if not self._plot.charts and self._measuring:
            return "Working..."
        if view in ("fit", "Vs", "modulus") and selection.inverted is None:
            return "No profile rests on the data as they are now. The profile screen makes one."
        if not self._plot.charts:
            return "There is nothing to draw here yet."
        if view == "traces" and (record := selection.record):
            fate = "accepted" if record.accepted else record.reason
            fate = f"rejected: {fate}" if record.decision and not record.accepted else fate
            return f"Record {record.number} of {len(selection.stored.records)}, {fate}."
        if view == "modulus" and selection.inverted and (profile := selection.inverted.profile):
            asphalt = asphalt_conditions(self.job, self.station.id, self.station.details)
            return " ".join(asphalt_statements(profile, self.units, asphalt)) or _WHAT_TO_SEE[view]
        return _WHAT_TO_SEE[view]

    def _measured(self, result: Result) -> None:
        self._selection.measured, self._measuring = result, False
        self._draw()

    def _draw(self) -> None:
        self._plot.update(self._selection.charts(self._view, self.units))

    def _step_view(self, by: int) -> None:
        self._turn_to(VIEWS[(VIEWS.index(self._view) + by) % len(VIEWS)])

    def _turn_to(self, view: str) -> None:
        """The views against frequency share their cursor and zoom."""
        if not (view in SPECTRAL and self._view in SPECTRAL):
            self._edits.cancel()
            self._plot.show_all()
        self._view = view
        self._draw()

    def _stepping(self, step: Callable[[int], None], by: int) -> Callable[[], None]:
        def act() -> None:
            self._edits.cancel()
            step(by)
            self._draw()

        return act

    def _next_pair(self) -> None:
        self._selection.pair_index += 1
        self._draw()

    def _reverse(self) -> None:
        if record := self._selection.record:
            reverse_record(self.job, self.station, record.id)
            self.edited()
