"""The review screen's views, and the charts of each."""

from dataclasses import dataclass

from engine.results import Analysis, PairCurve
from sasw_tui.plots import spectra
from sasw_tui.plots.chart import Chart
from sasw_tui.plots.curves import fit_chart, spacings_chart
from sasw_tui.plots.profiles import Shown, profile_chart
from sessions.job import Job, Result, Station, StoredRecord, StoredSetup
from sessions.units import Units

VIEWS = ("traces", "phase", "unwrapped", "coherence", "power", "curves", "fit", "Vs", "modulus")
SPECTRAL = VIEWS[1:5]
OF_ONE_SETUP = VIEWS[:5]


@dataclass
class Selection:
    """What is being looked at."""

    job: Job
    station: Station
    setup_id: int
    record_id: int | None = None
    pair_index: int = 0
    measured: Result | None = None
    inverted: Analysis | None = None
    """Only while it rests on the station's present decisions."""

    @property
    def stored(self) -> StoredSetup:
        own = (stored for stored in self.station.setups if stored.id == self.setup_id)
        return next(own, self.station.setups[0])

    @property
    def record(self) -> StoredRecord | None:
        """The one chosen, or else the setup's last."""
        records = [record for record in self.stored.records if not record.is_spectra]
        last = records[-1] if records else None
        return next((record for record in records if record.id == self.record_id), last)

    @property
    def pairs(self) -> list[PairCurve]:
        return list(self.measured.pairs_of(self.stored.id)) if self.measured else []

    @property
    def pair(self) -> PairCurve | None:
        return pairs[self.pair_index % len(pairs)] if (pairs := self.pairs) else None

    def step_setup(self, by: int) -> None:
        """Through those that have records."""
        ids = [s.id for s in self.station.setups if s.records or s.id == self.stored.id]
        self.setup_id = ids[(ids.index(self.stored.id) + by) % len(ids)]

    def step_record(self, by: int) -> None:
        if record := self.record:
            ids = [each.id for each in self.stored.records if not each.is_spectra]
            self.record_id = ids[(ids.index(record.id) + by) % len(ids)]

    def charts(self, view: str, units: Units) -> list[Chart]:
        """Empty where there is nothing to draw."""
        if view == "traces":
            return self._traces()
        if view in SPECTRAL:
            return self._spectra(view)
        if view in ("Vs", "modulus"):
            profile = self.inverted.profile if self.inverted else None
            shown: Shown = "velocity" if view == "Vs" else "modulus"
            return [profile_chart(profile, units, shown)] if profile else []
        if self.measured is None:
            return []
        if view == "fit" and self.inverted:
            return [fit_chart(self.inverted.curve, self.inverted.modelled, units)]
        measured = self.measured.analysis
        if view == "fit":
            return [fit_chart(measured.curve, None, units)]
        return [spacings_chart(measured.pairs, measured.curve, units)]

    def _traces(self) -> list[Chart]:
        stored, record, pair = self.stored, self.record, self.pair
        if record is None:
            return []
        channels = pair.spectra.pair if pair else stored.setup.geometry.receiver_channels[:2]
        return spectra.trace_charts(stored, self.job.traces(stored, record.id), tuple(channels))

    def _spectra(self, view: str) -> list[Chart]:
        stored, pair = self.stored, self.pair
        if pair is None:
            return []
        if view == "unwrapped":
            return [spectra.unwrapped_chart(stored, pair)]
        if view == "power":
            return [spectra.power_chart(stored, pair.spectra)]
        limit = self.station.settings.signal.min_coherence
        coherence = spectra.coherence_chart(stored, pair.spectra, limit)
        return (
            [spectra.phase_chart(stored, pair.spectra), coherence]
            if view == "phase"
            else [coherence]
        )
