"""The wavefield method, with its second look at each placing's polarity and spacing."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import FloatArray
from engine.dispersion import Dispersion, with_polarity
from engine.dispersion.findings import name_setups
from engine.inversion.appraisal import appraise
from engine.inversion.errors import GOOD_MISFIT, misfit
from engine.inversion.layer_count import solve
from engine.inversion.observations import Ratio, observe_ratios
from engine.inversion.search import Search, Solution
from engine.inversion.threads import on_threads
from engine.inversion.verdict import Concern, about_findings
from engine.inversion.wavefield_data import (
    CROSS_CHECKED_PLACINGS,
    opposite_ratios,
    wavefield_evidence,
)
from engine.materials import Site
from engine.profile import Profile
from engine.results import Progress
from engine.settings import AnalysisSettings

_LEAST_OBSERVATIONS = 10
_AS_GOOD = 1.3
"""Misfits within this factor do not tell two wirings apart."""
_KEPT_SHARE = 0.8
_STRAY_SETUP = 2.0
"""Median residual of a placing, in usual standard deviations."""
_STRAY_AGAINST_OTHERS = 3.0


@dataclass(frozen=True, eq=False)
class _Attempt:
    dispersion: Dispersion
    ratios: list[Ratio]
    search: Search
    solution: Solution

    @property
    def deviations(self) -> FloatArray:
        """In usual standard deviations, and without the stretch that the fit allowed each tape."""
        data, fit = self.solution.objective.data, self.solution.best
        residual = np.abs(fit.residual - fit.shared @ data.systematic)
        return residual / data.sigma(self.search.evidence.usual_tolerance)

    @property
    def misfit(self) -> float:
        return misfit(self.deviations, np.ones(1))


def fit_wavefield(
    dispersion: Dispersion,
    site: Site,
    settings: AnalysisSettings,
    progress: Progress,
    threads: int | None,
) -> tuple[Dispersion, Profile | None]:
    """The fit may correct the dispersion's polarities. No profile where there is too little."""
    inversion = settings.inversion
    if all(reading.measurement.geometry.sensor == "microphone" for reading in dispersion.readings):
        inversion = replace(inversion, top_layer_only=True)
    with on_threads(threads) as each:

        def attempt(measured: Dispersion, ratios: list[Ratio]) -> _Attempt | None:
            if sum(len(ratio.value) for ratio in ratios) < _LEAST_OBSERVATIONS:
                return None
            curve = measured.curve
            search = Search(wavefield_evidence(ratios, curve, site), curve, site, inversion, each)
            return _Attempt(measured, ratios, search, solve(search, progress))

        def rewired(before: _Attempt, reversed_pairs: frozenset[int], margin: float) -> _Attempt:
            measured = with_polarity(dispersion, settings.signal, reversed_pairs)
            after = attempt(measured, observe_ratios(measured))
            # A wiring must not win by losing the data that speak against it.
            if after is None or len(after.deviations) < _KEPT_SHARE * len(before.deviations):
                return before
            return after if after.misfit < margin * before.misfit else before

        if (best := attempt(dispersion, observe_ratios(dispersion))) is None:
            return dispersion, None
        # In soft soil over rock, a sound pair's lag can pass for that of a reversed one.
        if dispersion.reversed_pairs and best.misfit > GOOD_MISFIT:
            best = rewired(best, frozenset(), 1 / _AS_GOOD)
        if misjudged := _misjudged_pairs(best):
            best = rewired(best, best.dispersion.reversed_pairs ^ misjudged, _AS_GOOD)
        concerns = about_findings(best.dispersion.findings)
        if strays := _strays(best):
            concerns.append(_about_strays(strays, best.dispersion))
            best = attempt(best.dispersion, [r for r in best.ratios if r not in strays]) or best
        if not inversion.top_layer_only:
            concerns += _about_spacings(best.ratios)
        concerns += _about_directions(best)
        progress(0.85, "Finding the bounds")
        return best.dispersion, appraise(best.search, best.solution, "wavefield", concerns)


def _misjudged_pairs(attempt: _Attempt) -> frozenset[int]:
    """Only a profile that fits can overrule the curve on polarity."""
    if len(attempt.ratios) not in CROSS_CHECKED_PLACINGS or attempt.misfit > GOOD_MISFIT:
        return frozenset()
    fit = attempt.solution.best
    opposite = opposite_ratios(attempt.ratios, fit.layering.table(fit.logs))
    return frozenset(pair for ratio in opposite for pair in ratio.pairs)


def _strays(attempt: _Attempt) -> list[Ratio]:
    """The placings that the others' profile cannot explain."""
    ratios, group = attempt.ratios, attempt.solution.objective.data.group
    if len(ratios) not in CROSS_CHECKED_PLACINGS:
        return []
    typical = [np.median(attempt.deviations[group == index]) for index in range(len(ratios))]
    limit = max(_STRAY_SETUP, _STRAY_AGAINST_OTHERS * float(np.median(typical)))
    strays = [ratio for ratio, size in zip(ratios, typical, strict=True) if size > limit]
    # Where several stray, the profile is more likely wrong than they are.
    return strays if len(strays) <= max(len(ratios) // 4, 1) else []


def _about_strays(strays: list[Ratio], dispersion: Dispersion) -> Concern:
    setups = (dispersion.pairs[pair].measurement for ratio in strays for pair in ratio.pairs)
    return Concern(
        "doubtful",
        f"The records with {name_setups(dispersion.readings[i].measurement for i in setups)} do "
        "not fit the rest, and were left out of the profile. Check the spacing and the source's "
        "distance.",
    )


def _about_spacings(ratios: list[Ratio]) -> list[Concern]:
    spacings = {round(ratio.far_m - ratio.near_m, 3) for ratio in ratios}
    message = (
        "With fewer than three spacings, an error in one of them cannot be seen. Add a spacing."
    )
    return [Concern("doubtful", message)] if len(spacings) < 3 else []


def _about_directions(attempt: _Attempt) -> list[Concern]:
    measurements = [reading.measurement for reading in attempt.dispersion.readings]
    unchecked = all(len(m.geometry.receivers_m) == 2 and not m.correction for m in measurements)
    if not (unchecked and all(ratio.channel_step for ratio in attempt.ratios)):
        return []
    message = (
        "Shot from one side only, so a delay between the two channels would pass for the wave's. "
        "Shoot both directions, or check the receivers side by side."
    )
    # On clean data such a delay shows as a misfit well above the noise.
    return [Concern("doubtful" if attempt.misfit > 1 else "good", message)]
