"""Count the whole cycles of every coherent stretch, the surest first.

A stretch's own group delay says roughly how many cycles it has run. So do the stretches already
counted, at other spacings and in the other direction. A count is settled when it is far likelier
than any other, and what is never settled is dropped. A receiver wired backwards shows as half a
cycle, and is found the same way.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import FloatArray, IntArray
from engine.dispersion.grid import frequency_grid, on_grid, weighted_median
from engine.dispersion.stretches import Stretch, coherent_stretches
from engine.results import PairSpectra

_MOST_CYCLES = 24
_GROUP_SPREAD = 0.5
"""Of log(phase delay / group delay): 0.7 on a bending plate, down to -1 in soil over rock."""
_FASTEST_GROUP = 2.3
"""No wave's group velocity is many times its phase velocity."""
_SLACK_CYCLES = 0.08
_SPACING_SPREAD = 0.08
"""Of log velocity, between spacings at one frequency."""
_SLOPE_SPREAD = 0.5
_SETTLED = 2.5
"""Log odds."""
_REVERSED = 3.0
_POLARITY_CYCLES = 1.5
"""Beyond this, half a cycle is within the scatter between spacings."""
_IMPLAUSIBLE = 7.0
_VELOCITIES_M_S = (25.0, 5000.0)


@dataclass(frozen=True, eq=False)
class Count:
    unwrapped_rad: FloatArray
    reversed_polarity: bool


@dataclass(eq=False)
class _Open:
    """A stretch whose count is not settled yet."""

    pair: int
    stretch: Stretch
    shifts: FloatArray
    """The candidates, in steps of half a cycle."""
    own_cost: FloatArray
    points: IntArray
    """The lines of the common grid that it covers."""
    cycles: FloatArray
    """Candidates by points."""
    log_velocity: FloatArray


def _surprise(deviations: FloatArray) -> FloatArray:
    """Negative log likelihood of Student's t with four degrees: real phase has outliers."""
    return 2.5 * np.log1p(deviations**2 / 4)


def _open(pair: int, spacing_m: float, stretch: Stretch, grid_hz: FloatArray) -> _Open | None:
    sampled = on_grid(grid_hz, stretch.frequency_hz, stretch.cycles)
    points = np.flatnonzero(np.isfinite(sampled))
    counted, from_group = stretch.group_cycles
    shifts = np.ceil(-2 * counted) / 2 + np.arange(2 * _MOST_CYCLES) / 2
    if not len(points):
        return None
    spread = _GROUP_SPREAD * (1 + 1 / len(points))
    ratio = (counted + shifts + _SLACK_CYCLES) / (max(from_group, 0) + _SLACK_CYCLES)
    cycles = np.maximum(sampled[points] + shifts[:, None], 0.01)
    velocity = grid_hz[points] * spacing_m / cycles
    slowest, fastest = _VELOCITIES_M_S
    possible = (velocity[:, -1] > slowest) & (velocity[:, -1] < fastest)
    own_cost = np.log(ratio) ** 2 / (2 * spread**2) + np.where(possible, 0, 2 * _IMPLAUSIBLE)
    own_cost += (np.maximum(np.log(ratio / _FASTEST_GROUP), 0) / 0.25) ** 2
    return _Open(pair, stretch, shifts, own_cost, points, cycles, np.log(velocity))


class _Guide:
    """What the settled stretches say of the velocity at each frequency."""

    def __init__(self, grid_hz: FloatArray, log_velocity: FloatArray, cycles: FloatArray) -> None:
        # Lags under a third of a cycle belong to the near field; many cycles are easily miscounted.
        weights = np.where(
            np.isfinite(log_velocity) & (cycles > 0.25), 1 / (1 + np.log(cycles) ** 2), 0
        )
        known = np.flatnonzero(weights.any(axis=0))
        self.is_blank = not len(known)
        if self.is_blank:
            return
        lines = np.arange(len(grid_hz))
        self.log_velocity = np.interp(lines, known, weighted_median(log_velocity, weights)[known])
        gap = np.abs(np.log(grid_hz[:, None] / grid_hz[known])).min(axis=1)
        self.spread = _SPACING_SPREAD + _SLOPE_SPREAD * gap

    def cost(self, item: _Open) -> FloatArray:
        if self.is_blank:
            return item.own_cost
        spread = self.spread[item.points] + _SLACK_CYCLES / item.cycles
        deviation = (item.log_velocity - self.log_velocity[item.points]) / spread
        # The low end of a stretch, with the fewest cycles, tells its candidates apart best.
        weight = (self.spread[item.points] * np.arange(3, 3 + len(item.points))) ** -2.0
        votes = min(1 + len(item.points) / 8, 2.5)
        return np.asarray(item.own_cost + votes * _surprise(deviation) @ weight / weight.sum())


def _choose(item: _Open, cost: FloatArray, is_reversed: bool | None) -> tuple[int, float, float]:
    """The best candidate, its log odds, and how soon it should be settled."""
    halves = item.shifts % 1 != 0
    undecided = is_reversed is None
    if undecided:
        best_half = np.flatnonzero(halves)[np.argmin(cost[halves])]
        telling = item.cycles[best_half, 0] < _POLARITY_CYCLES
        is_reversed = telling and cost[best_half] + _REVERSED < cost[~halves].min()
    allowed = np.flatnonzero(halves == is_reversed)
    best, second = allowed[np.argsort(cost[allowed])[:2]]
    odds = float(cost[second] - cost[best]) if cost[best] < _IMPLAUSIBLE else 0.0
    rival = cost[halves != is_reversed].min() if undecided else math.inf
    return int(best), odds, min(odds, float(rival - cost[best]))


def count_cycles(spectra: Sequence[PairSpectra], receivers: Sequence[Hashable]) -> list[Count]:
    """`receivers` labels each pair: those with one label share their sensors and wiring."""
    grid_hz = frequency_grid(spectra)
    waiting = [
        item
        for pair, one in enumerate(spectra)
        for stretch in coherent_stretches(one)
        if (item := _open(pair, one.spacing_m, stretch, grid_hz)) is not None
    ]
    unwrapped = [np.full(len(one.frequency_hz), np.nan) for one in spectra]
    log_velocity = np.full((len(spectra), len(grid_hz)), np.nan)
    cycles = np.ones_like(log_velocity)
    is_reversed: dict[Hashable, bool] = {}
    while waiting:
        guide = _Guide(grid_hz, log_velocity, cycles)
        choices = [
            (item, *_choose(item, guide.cost(item), is_reversed.get(receivers[item.pair])))
            for item in waiting
        ]
        ready = sorted((c for c in choices if c[2] >= _SETTLED), key=lambda c: -c[3])
        if not ready:
            break
        for item, best, _, urgency in ready:
            half = bool(item.shifts[best] % 1)
            if urgency < min(ready[0][3] - 1, 0.6 * ready[0][3]):
                break
            if is_reversed.setdefault(receivers[item.pair], half) != half:
                continue
            lag = item.stretch.cycles + item.shifts[best]
            unwrapped[item.pair][item.stretch.lines] = 2 * math.pi * lag
            log_velocity[item.pair, item.points] = item.log_velocity[best]
            cycles[item.pair, item.points] = item.cycles[best]
            waiting.remove(item)
    return [
        Count(lag, is_reversed.get(label, False))
        for lag, label in zip(unwrapped, receivers, strict=True)
    ]
