"""Stations that fall short of a target, or of the road on both sides of them."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays import FloatArray
from engine.errors import SaswError
from engine.interpretation.survey import Reading, levels_by_chainage, placed_values, value_of

_FEWEST_STATIONS = 5
_NEIGHBOURS_EACH_SIDE = 5
_FEWEST_ON_A_SIDE = 3
_CONFIDENCE = 0.995
# Of normal noise: its median absolute value, and the efficiency of a scale taken from that.
_MEDIAN_ABSOLUTE = 0.6745
_MEDIAN_EFFICIENCY = 0.37


@dataclass(frozen=True)
class WeakStation:
    reading: Reading
    expected: float
    """The target, or the neighbours' level."""
    beyond_bounds: bool
    """Its upper bound is below that too. Otherwise, or with no bounds, it is only suspect."""

    @property
    def shortfall(self) -> float:
        """As a share of what was expected."""
        return 1 - value_of(self.reading) / self.expected


def below_target(readings: Iterable[Reading], target: float) -> tuple[WeakStation, ...]:
    if not 0 < target < math.inf:
        raise SaswError(f"The target is {target:g}. Give a positive number.")
    return tuple(_weak(reading, target) for reading in readings if value_of(reading) < target)


def below_neighbours(
    readings: Iterable[Reading], min_shortfall: float = 0.15
) -> tuple[WeakStation, ...]:
    """Those short by at least this share, and by more than the job's scatter explains.

    It takes five stations to judge any. More than three weak ones in a row are a section.
    """
    if not 0 <= min_shortfall < 1:
        raise SaswError("The least shortfall is a share from 0 to under 1, such as 0.15.")
    kept, chainages, values = placed_values(readings)
    places, place_of, levels = levels_by_chainage(chainages, np.log(values))
    if len(places) < _FEWEST_STATIONS:
        return ()
    least_drop = max(-math.log1p(-min_shortfall), _chance_drop(levels), 1e-9)
    expected = [_neighbours_level(levels, place) for place in range(len(places))]
    return tuple(
        _weak(reading, math.exp(expected[place]))
        for reading, place, value in zip(kept, place_of, values, strict=True)
        if expected[place] - math.log(value) > least_drop
    )


def _weak(reading: Reading, expected: float) -> WeakStation:
    return WeakStation(reading, expected, bool(reading.bounds and reading.bounds[1] < expected))


def _neighbours_level(levels: FloatArray, place: int) -> float:
    """The lower side's median, so that the first station of a softer section is not weak."""
    before = levels[max(place - _NEIGHBOURS_EACH_SIDE, 0) : place].tolist()
    after = levels[place + 1 : place + 1 + _NEIGHBOURS_EACH_SIDE].tolist()
    sides = [side for side in (before, after) if len(side) >= _FEWEST_ON_A_SIDE]
    return float(min(statistics.median(side) for side in sides or [before + after]))


def _chance_drop(levels: FloatArray) -> float:
    """From the steps between neighbours, which sections and a few weak stations hardly move."""
    from scipy.special import stdtrit

    steps = np.abs(np.diff(levels))
    scatter = np.median(steps) / (_MEDIAN_ABSOLUTE * math.sqrt(2))
    # In a short job the scatter is itself uncertain.
    freedom = max(_MEDIAN_EFFICIENCY * len(steps), _FEWEST_STATIONS - 1)
    return float(scatter * stdtrit(freedom, _CONFIDENCE))
