"""The curve method and the wavefield method: the same search, on different evidence."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from engine.curve import Curve
from engine.dispersion import Dispersion, with_polarity
from engine.dispersion.findings import name_setups
from engine.errors import SaswError
from engine.inversion.appraisal import appraise
from engine.inversion.curve_data import curve_evidence
from engine.inversion.observations import Ratio, observe_ratios
from engine.inversion.search import Mapper, Search, Solution
from engine.inversion.verdict import Concern
from engine.inversion.wavefield_data import (
    CROSS_CHECKED_PLACINGS,
    opposite_ratios,
    wavefield_evidence,
)
from engine.materials import Site
from engine.profile import Profile
from engine.results import FindingKind, Progress
from engine.settings import AnalysisSettings, InversionSettings

LEAST_POINTS = 5

_MOST_THREADS = 4
_STRAY_SETUP = 2.0
"""Median residual of a placing, in usual standard deviations."""
_STRAY_AGAINST_OTHERS = 3.0
_DOUBTFUL_FINDINGS: set[FindingKind] = {"directions disagree", "unusable setup", "air wave"}


@contextmanager
def _threads(count: int | None) -> Iterator[Mapper]:
    count = count or min(os.cpu_count() or 1, _MOST_THREADS)
    if count == 1:
        yield map
        return
    with ThreadPoolExecutor(count, "inversion") as pool:
        yield pool.map


def fit_curve(
    curve: Curve,
    site: Site,
    settings: InversionSettings,
    progress: Progress,
    threads: int | None,
    concerns: Sequence[Concern] = (),
) -> Profile:
    if len(curve) < max(LEAST_POINTS, settings.layers or 0):
        raise SaswError(
            f"The curve has only {len(curve)} points. Give at least {LEAST_POINTS}, and more than "
            "there are layers; or use the fast method."
        )
    # A mode takes microseconds, so threads would only queue for the interpreter.
    with _threads(1 if site == "soil" else threads) as each:
        search = Search(curve_evidence(curve, site), curve, site, settings, each)
        solution = search.solve(progress)
        progress(0.85, "Finding the bounds")
        return appraise(search, solution, "curve", concerns)


def data_concerns(dispersion: Dispersion) -> list[Concern]:
    """The findings speak for themselves, so these only lower the verdict."""
    grave = any(finding.kind in _DOUBTFUL_FINDINGS for finding in dispersion.findings)
    return [Concern("doubtful", "")] if grave else []


def fit_wavefield(
    dispersion: Dispersion,
    site: Site,
    settings: AnalysisSettings,
    progress: Progress,
    threads: int | None,
) -> tuple[Dispersion, Profile | None]:
    """The fit may correct the dispersion's polarities. No profile where there is too little."""
    inversion = settings.inversion
    measurements = [reading.measurement for reading in dispersion.readings]
    if all(measurement.geometry.sensor == "microphone" for measurement in measurements):
        inversion = replace(inversion, top_layer_only=True)
    with _threads(threads) as each:

        def solve(ratios: list[Ratio], curve: Curve, told: Progress) -> tuple[Search, Solution]:
            search = Search(wavefield_evidence(ratios, curve, site), curve, site, inversion, each)
            return search, search.solve(told)

        def again(_fraction: float, doing: str) -> None:
            progress(0.8, doing)

        if not (ratios := _enough_ratios(dispersion)):
            return dispersion, None
        search, solution = solve(ratios, dispersion.curve, progress)
        if misjudged := _misjudged_pairs(ratios, solution):
            known = dispersion.reversed_pairs ^ misjudged
            dispersion = with_polarity(dispersion, settings.signal, known)
            if not (ratios := _enough_ratios(dispersion)):
                return dispersion, None
            search, solution = solve(ratios, dispersion.curve, again)
        concerns = data_concerns(dispersion)
        if strays := _strays(ratios, search, solution):
            concerns.append(_about_strays(strays, dispersion))
            ratios = [ratio for ratio in ratios if ratio not in strays]
            search, solution = solve(ratios, dispersion.curve, again)
        if not inversion.top_layer_only:
            concerns += _about_spacings(ratios)
        progress(0.85, "Finding the bounds")
        return dispersion, appraise(search, solution, "wavefield", concerns)


def _enough_ratios(dispersion: Dispersion) -> list[Ratio]:
    ratios = observe_ratios(dispersion) if len(dispersion.curve) >= LEAST_POINTS else []
    return ratios if sum(len(ratio.value) for ratio in ratios) >= 2 * LEAST_POINTS else []


def _misjudged_pairs(ratios: list[Ratio], solution: Solution) -> frozenset[int]:
    """In soft soil over rock, a sound pair's lag can pass for that of a reversed one."""
    if len(ratios) not in CROSS_CHECKED_PLACINGS:
        return frozenset()
    opposite = opposite_ratios(ratios, solution.best.layering.table(solution.best.logs))
    return frozenset(pair for ratio in opposite for pair in ratio.pairs)


def _strays(ratios: list[Ratio], search: Search, solution: Solution) -> list[Ratio]:
    """The placings that the others' profile cannot explain."""
    if len(ratios) not in CROSS_CHECKED_PLACINGS:
        return []
    data, fit = solution.objective.data, solution.best
    # Without the stretch that the fit has allowed each tape.
    scaled = np.abs(fit.residual - fit.shared @ data.systematic)
    scaled /= data.sigma(search.evidence.usual_tolerance)
    typical = np.array([np.median(scaled[data.group == i]) for i in range(len(ratios))])
    limit = max(_STRAY_SETUP, _STRAY_AGAINST_OTHERS * float(np.median(typical)))
    return [ratio for ratio, size in zip(ratios, typical, strict=True) if size > limit]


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
