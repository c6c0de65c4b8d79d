"""The plots of the capture screen: the blow while striking, the growing curve between setups."""

from textual.containers import Container, Horizontal

from sasw_tui.console.insight import Insight
from sasw_tui.plots.curves import curve_chart
from sasw_tui.plots.profiles import preview_chart
from sasw_tui.plots.spectra import coherence_chart, empty_charts, phase_chart
from sasw_tui.widgets.plot import Plot
from sasw_tui.widgets.setup_list import SetupList
from sessions.guide import GuidedTest

_WIDE = 150
"""From this many columns on, the curve stays in sight beside the blow."""


class Fieldwork(Horizontal):
    def __init__(self) -> None:
        self._blow, self._curve, self._preview = Plot(), Plot(), Plot()
        self._setups = SetupList()
        self._growing = Container(self._setups, self._curve, self._preview, id="growing")
        self._blow_grounds: object = None
        self._preview_grounds: object = None
        super().__init__(self._blow, self._growing)

    def update(self, test: GuidedTest, insight: Insight, placeholder: tuple[str, ...]) -> None:
        striking = test.state not in ("placing", "finished")
        wide, analysis = self.app.size.width >= _WIDE, insight.preview
        self._blow.display = striking
        self._growing.display = wide or not striking
        self._growing.set_class(striking, "beside")
        self._setups.display = wide or analysis is None
        self._curve.display = analysis is not None
        self._preview.display = analysis is not None and analysis.profile is not None
        if self._growing.display:
            self._setups.show_station(test.station, test.setup, test.units)
        if analysis and (analysis, test.units) != self._preview_grounds:
            self._preview_grounds = analysis, test.units
            self._curve.update([curve_chart(analysis.curve, test.units)])
            if analysis.profile:
                self._preview.update([preview_chart(analysis.profile, test.units)])
        stored, spectra = test.setup, insight.spectra
        if stored and (grounds := (spectra, stored.setup)) != self._blow_grounds:
            self._blow_grounds = grounds
            limit = test.station.settings.signal.min_coherence
            self._blow.update(
                [phase_chart(stored, spectra), coherence_chart(stored, spectra, limit)]
                if spectra
                else empty_charts(stored, placeholder)
            )
