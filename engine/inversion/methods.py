"""The curve method and the wavefield method: the same search, on different evidence."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from engine.curve import Curve
from engine.dispersion import Dispersion
from engine.dispersion.findings import name_setups
from engine.errors import SaswError
from engine.inversion.appraisal import appraise
from engine.inversion.curve_data import curve_evidence
from engine.inversion.observations import Ratio, observe_ratios
from engine.inversion.search import Mapper, Search, Solution
from engine.inversion.verdict import Concern
from engine.inversion.wavefield_data import wavefield_evidence
from engine.materials import Site
from engine.profile import Profile
from engine.results import FindingKind, Progress
from engine.settings import InversionSettings

LEAST_POINTS = 5

_MOST_THREADS = 4
_STRAY_SETUP = 2.0
"""Median residual of a placing, in usual standard deviations."""
_STRAY_AGAINST_OTHERS = 3.0
_FEW_PLACINGS = 16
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
    settings: InversionSettings,
    progress: Progress,
    threads: int | None,
) -> Profile | None:
    """None where the records hold too little to fit."""
    ratios, curve = observe_ratios(dispersion), dispersion.curve
    if sum(len(ratio.value) for ratio in ratios) < 2 * LEAST_POINTS:
        return None
    concerns = data_concerns(dispersion)
    if all(
        dispersion.readings[r.measurements[0]].measurement.geometry.sensor == "microphone"
        for r in ratios
    ):
        settings = replace(settings, top_layer_only=True)
    with _threads(threads) as each:
        search = Search(wavefield_evidence(ratios, curve, site), curve, site, settings, each)
        solution = search.solve(progress)
        mended, about_strays = _without_strays(ratios, dispersion, search, solution)
        if about_strays:
            ratios, concerns = mended, concerns + about_strays
            search = Search(wavefield_evidence(ratios, curve, site), curve, site, settings, each)
            solution = search.solve(lambda _, doing: progress(0.8, doing))
        if not settings.top_layer_only:
            concerns += _about_spacings(ratios)
        progress(0.85, "Finding the bounds")
        return appraise(search, solution, "wavefield", concerns)


def _without_strays(
    ratios: list[Ratio], dispersion: Dispersion, search: Search, solution: Solution
) -> tuple[list[Ratio], list[Concern]]:
    """A placing that the others' profile cannot explain has a wrong spacing or a wrong sign."""
    if not 3 <= len(ratios) <= _FEW_PLACINGS:
        return ratios, []
    data, residual = solution.objective.data, solution.best.residual
    # Less the stretch that the fit has allowed each tape.
    scaled = np.abs(residual - solution.best.shared @ data.systematic)
    scaled /= data.sigma(search.evidence.usual_tolerance)
    typical = np.array([np.median(scaled[data.group == i]) for i in range(len(ratios))])
    limit = max(_STRAY_SETUP, _STRAY_AGAINST_OTHERS * float(np.median(typical)))
    kept, concerns = [], []
    for index, ratio in enumerate(ratios):
        setups = name_setups(dispersion.readings[m].measurement for m in ratio.measurements)
        if typical[index] <= limit:
            kept.append(ratio)
        elif np.mean(np.cos(residual[data.group == index])) < -0.6:
            kept.append(replace(ratio, value=-ratio.value))
            message = (
                f"One receiver seems to have reversed polarity with {setups}. This was corrected "
                "in the profile, but not in the curve. Check the receivers side by side."
            )
            concerns.append(Concern("doubtful", message))
        else:
            message = (
                f"The records with {setups} do not fit the rest, and were left out of the profile. "
                "Check that spacing and the source's distance."
            )
            concerns.append(Concern("doubtful", message))
    return kept, concerns


def _about_spacings(ratios: list[Ratio]) -> list[Concern]:
    spacings = {round(ratio.far_m - ratio.near_m, 3) for ratio in ratios}
    message = (
        "With fewer than three spacings, an error in one of them cannot be seen. Add a spacing."
    )
    return [Concern("doubtful", message)] if len(spacings) < 3 else []
