"""The search for the best profile, and for the number of layers that the data call for."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from engine.arrays import FloatArray
from engine.curve import Curve
from engine.inversion.data import Data, Evidence
from engine.inversion.errors import GOOD_MISFIT, misfit, weigh_errors
from engine.inversion.layering import Layering, lay_out
from engine.inversion.least_squares import Fit, Objective, evaluate, occam_cost, refine
from engine.inversion.starts import (
    inherited_start,
    merged_starts,
    other_half_spaces,
    random_starts,
    split_starts,
)
from engine.layer_table import THICKNESS, VP_OVER_VS, VS
from engine.materials import Site
from engine.results import Progress
from engine.settings import InversionSettings

T = TypeVar("T")
R = TypeVar("R")

_SEED = 1983
_LOOSE, _TIGHT = 0.08, 0.02
"""Tolerances. A loose one lets only the short lags speak, and they have no false minima."""
_STARTS = (2, 8, 20, 16, 10)
"""Random starts that are fitted, by the number of layers."""
_LEAST_CONTRAST, _WATER_CONTRAST = 0.08, 0.4
_DECISIVE = 0.4
"""Of the cost: a gain so large shows that the simpler profile is plainly wrong."""
_DISTINCT = 0.08
_MOST_LAYERS: dict[Site, int] = {"soil": 6, "asphalt": 5, "concrete": 5}
_PARSIMONY = 4.0
_TUNING_COST = (4.0, 21.0)
"""In chi-squared: the least (Akaike's) and the most that a layer's two unknowns must gain."""
_DEEPEST_INTERFACE = 0.8
"""In longest wavelengths."""
WATER_COST = 8.0


class Mapper(Protocol):
    """Like `map`; it may use several threads."""

    def __call__(self, function: Callable[[T], R], items: Iterable[T], /) -> Iterable[R]: ...


@dataclass(frozen=True, eq=False)
class Solution:
    objective: Objective
    fits: tuple[Fit, ...]
    """Distinct fits with one number of layers, the best first."""
    other_counts: tuple[Fit, ...] = ()
    """The best fits with other numbers of layers, under the same objective."""

    @property
    def best(self) -> Fit:
        return self.fits[0]


def penalised(fit: Fit) -> float:
    return fit.cost + WATER_COST * (fit.layering.saturated_from is not None)


def _distinct(fits: Iterable[Fit], most: int, within: float = math.inf) -> list[Fit]:
    kept: list[Fit] = []
    for fit in sorted(fits, key=penalised):
        if kept and (len(kept) == most or penalised(fit) > penalised(kept[0]) + within):
            break
        if all(
            np.abs(fit.logs - other.logs)[:, : VS + 1].max() > _DISTINCT
            or fit.layering.saturated_from != other.layering.saturated_from
            for other in kept
        ):
            kept.append(fit)
    return kept


def _has_faint_interface(fit: Fit) -> bool:
    """One that changes next to nothing only mends small errors of the model."""
    table = fit.layering.table(fit.logs)
    vs, ratio = np.abs(np.diff(np.log(table[:, [VS, VP_OVER_VS]]), axis=0)).T
    return bool(np.any((vs < _LEAST_CONTRAST) & (ratio < _WATER_CONTRAST)))


class Search:
    def __init__(
        self,
        evidence: Evidence,
        curve: Curve,
        site: Site,
        settings: InversionSettings,
        each: Mapper,
    ) -> None:
        self.evidence, self.curve, self.site, self.settings = evidence, curve, site, settings
        self.each = each
        self._fine: tuple[float, float, Data] | None = None

    def solve(self, progress: Progress) -> Solution:
        counts = self._layer_counts()
        progress(0.1, f"Fitting {counts[0]} layers")
        chosen = self._fit_layers(counts[0], self._built_up_to(counts[0]))
        tried = [chosen]
        for count in counts[1:]:
            if count > len(chosen.best.layering) + 2:
                break
            progress(0.1 + 0.7 * len(tried) / len(counts), f"Trying {count} layers")
            tried.append(self._fit_layers(count, tried[-1].best))
            if self._surplus(chosen, tried[-1]) > 0:
                chosen = tried[-1]
            elif count > 2:  # two layers gain little on a buried soft one, where three gain much
                break
        # A richer search sometimes finds the valley that a simpler one missed.
        while (count := len(chosen.best.layering) - 1) >= counts[0]:
            simpler = self._fit_layers(count, chosen.best)
            if self._surplus(simpler, chosen) > 0:
                break
            tried.append(chosen := simpler)
        others = [s.best for s in tried if len(s.best.layering) != len(chosen.best.layering)]
        return replace(chosen, other_counts=tuple(self._polish(chosen.objective, others, 2)))

    def _built_up_to(self, count: int) -> Fit | None:
        """Many layers are too many to find at random, so they grow from a profile of fewer."""
        fewest = 4 if self.site == "soil" else 3
        if count <= fewest or self.settings.start:
            return None
        of_top_layer = tuple(known for known in self.settings.constraints if known.layer == 0)
        settings = replace(self.settings, constraints=of_top_layer)
        simpler = Search(self.evidence, self.curve, self.site, settings, self.each)
        fit = None
        for fewer in range(fewest, count):
            fit = simpler._fit_layers(fewer, fit).best
        return fit

    def _layer_counts(self) -> list[int]:
        settings = self.settings
        if settings.layers or settings.start:
            return [settings.layers or len(settings.start.layers if settings.start else ())]
        named = [known.layer + 1 + bool(known.thickness_m) for known in settings.constraints]
        fewest = max([1 if self.site == "soil" else 3, *named])
        if settings.top_layer_only:
            return [max(fewest, 3)]
        affordable = (len(self.evidence.coarse.noise) + 1) // 3
        return list(range(fewest, max(min(_MOST_LAYERS[self.site], affordable), fewest) + 1))

    def _surplus(self, simpler: Solution, richer: Solution) -> float:
        """What the richer profile gains beyond the price of its extra unknowns.

        The price is the Occam factor of the Bayesian evidence (MacKay, 1992): it is higher the
        more finely those unknowns had to be tuned. Both are judged by the richer one's errors.
        """
        objective, best = richer.objective, richer.best
        deepest_m = np.exp(best.logs[:-1, THICKNESS]).sum()
        if deepest_m > _DEEPEST_INTERFACE * self.curve.wavelength_m.max():
            return -math.inf
        (refitted,) = self._polish(objective, [simpler.best], 3)
        gain = penalised(refitted) - penalised(best)
        if gain < _DECISIVE * refitted.cost and _has_faint_interface(best):
            return -math.inf
        tuning = occam_cost(objective, best) - occam_cost(objective, refitted)
        extra = len(best.layering) - len(refitted.layering)
        # Simplicity is a merit only in a profile that fits.
        usual = objective.data.sigma(self.evidence.usual_tolerance)
        parsimony = _PARSIMONY if misfit(refitted.residual, usual) <= GOOD_MISFIT else 0.0
        price = extra * (float(np.clip(tuning / extra, *_TUNING_COST)) + parsimony)
        return gain - price

    def _fit_layers(self, count: int, neighbour: Fit | None) -> Solution:
        """`neighbour` is a fit with one layer more or fewer."""
        unusual = count > 3 or (neighbour is not None and len(neighbour.layering) > count)
        layering = lay_out(self.site, count, self.curve, self.settings, unusual)
        loose, tight = (Objective(self.evidence.coarse, t) for t in (_LOOSE, _TIGHT))
        explored = self._descend(loose, self._drawn(layering, loose, neighbour), 10)
        fits = _distinct(explored, 6) + self._inherited(layering, tight, neighbour)
        fits = _distinct(self._descend(tight, fits, 15), 5)
        if self.site == "soil" and self.settings.water_table_m is None:
            fits = _distinct(fits + self._descend(tight, self._other_waters(fits[:2]), 8), 5)
        return self._finish(_distinct(fits, 5, within=25 + 0.5 * fits[0].cost))

    def _drawn(self, layering: Layering, loose: Objective, neighbour: Fit | None) -> list[Fit]:
        """The most promising of many random profiles."""
        start, count = self.settings.start, len(layering)
        if start is not None and len(start.layers) == count:
            return evaluate(loose, layering, [inherited_start(layering, start)])
        if neighbour is not None and len(neighbour.layering) > count:
            return []
        kept = _STARTS[min(count, len(_STARTS)) - 1]
        kept = min(kept, 8) if self.settings.top_layer_only else kept
        trials = random_starts(
            layering, self.curve, 10 * kept, np.random.default_rng([_SEED, count])
        )
        halves = self.each(lambda half: evaluate(loose, layering, trials[half::2]), (0, 1))
        return _distinct((fit for half in halves for fit in half), kept)

    @staticmethod
    def _inherited(layering: Layering, tight: Objective, neighbour: Fit | None) -> list[Fit]:
        if neighbour is None:
            return []
        richer = len(neighbour.layering) > len(layering)
        starts = (merged_starts if richer else split_starts)(layering, neighbour)
        wet = neighbour.layering.saturated_from
        if wet is not None:
            layering = layering.wet_from(min(wet, len(layering) - 1))
        fits = evaluate(tight, layering, starts)
        if richer:
            return fits
        # The better two ways to split each layer.
        return [
            f for i in range(0, len(fits), 4) for f in sorted(fits[i : i + 4], key=penalised)[:2]
        ]

    @staticmethod
    def _other_waters(fits: list[Fit]) -> list[Fit]:
        """Saturation raises phase velocities by a tenth or more, so each depth of it is tried."""
        return [
            replace(fit, layering=fit.layering.wet_from(first))
            for fit in fits
            for first in (None, *range(len(fit.layering)))
            if first != fit.layering.saturated_from
        ]

    def _descend(self, objective: Objective, starts: list[Fit], iterations: int) -> list[Fit]:
        def descend(start: Fit) -> Fit:
            return refine(objective, start, start.layering.structure, iterations, settled=0.3)

        return list(self.each(descend, starts))

    def _polish(self, objective: Objective, starts: Iterable[Fit], iterations: int) -> list[Fit]:
        return list(
            self.each(lambda fit: refine(objective, fit, fit.layering.free, iterations), starts)
        )

    def _finish(self, fits: list[Fit]) -> Solution:
        """Fit all the data, with assumed properties free and errors learnt from the residuals."""
        data = self._fine_data([fit.layering.table(fit.logs) for fit in fits])
        objective = Objective(data, self.evidence.usual_tolerance)
        # The half-space speaks through a few low frequencies, which the coarse data thin out.
        kicked = [replace(fits[0], logs=logs) for logs in other_half_spaces(fits[0])]
        fits = _distinct(self._descend(objective, fits + kicked, 6), len(fits) + 1)
        for iterations, within in ((5, 40.0), (6, 25.0), (6, 12.0)):
            fits = _distinct(self._polish(objective, fits, iterations), len(fits), within)
            objective = weigh_errors(data, fits[0].residual, int(fits[0].layering.structure.sum()))
        return Solution(objective, tuple(_distinct(self._polish(objective, fits, 4), len(fits))))

    def _fine_data(self, tables: list[FloatArray]) -> Data:
        """Built anew only when a profile has waves that the last one does not cover."""
        slowest = min(float(table[:, VS].min()) for table in tables)
        fastest = max(float((table[:, VS] * table[:, VP_OVER_VS]).max()) for table in tables)
        fastest = min(fastest, 3 * float(self.curve.velocity_m_s.max()))
        if self._fine is None or 0.8 * slowest < self._fine[0] or fastest > 1.3 * self._fine[1]:
            low, high = 0.72 * slowest, fastest
            if self._fine is not None:
                low, high = min(low, self._fine[0]), max(high, self._fine[1])
            self._fine = low, high, self.evidence.fine((low, high))
        return self._fine[2]
