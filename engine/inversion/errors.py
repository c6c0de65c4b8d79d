"""What the residuals of a fit say about the errors of the data."""

import numpy as np

from engine.arrays import FloatArray, IntArray
from engine.inversion.data import Data
from engine.inversion.least_squares import Objective

_LEAST_TOLERANCE = 0.001
_MOST_TOLERANCE = 0.3
_CLIP = 2.5
_CLIPPED_RMS = 0.989
"""Of a standard normal variable that is clipped there."""
_WORST_RESIDUAL = 6.0


def weigh_errors(data: Data, residual: FloatArray, unknowns: int) -> Objective:
    """The objective under which these residuals are as large, and as alike, as expected."""
    count = len(residual)
    residual = residual * np.sqrt(count / max(count - unknowns, count / 4))
    tolerances = np.geomspace(_LEAST_TOLERANCE, _MOST_TOLERANCE, 60)
    for tolerance in tolerances:
        scaled = np.clip(residual / data.sigma(tolerance), -_CLIP, _CLIP)
        if np.mean(scaled**2) <= _CLIPPED_RMS**2:
            break
    octave = np.floor(np.log2(data.frequency_hz / data.frequency_hz.min())).astype(np.int64)
    along_frequency = _alikeness(scaled, data.group * (octave.max() + 1) + octave)
    across_groups = _alikeness(scaled, np.unique(data.frequency_hz, return_inverse=True)[1])
    redundancy = max(along_frequency * across_groups, data.least_redundancy)
    return Objective(data, float(tolerance), redundancy)


def _alikeness(scaled: FloatArray, cluster: IntArray) -> float:
    """1 where the residuals in a cluster are independent; its size, where they are all one."""
    return max(float(np.sum(np.bincount(cluster, scaled) ** 2)) / len(scaled), 1.0)


def misfit(residual: FloatArray, sigma: FloatArray) -> float:
    """Root mean square in standard deviations; no one observation counts for more than six."""
    return float(np.sqrt(np.mean(np.minimum(np.abs(residual / sigma), _WORST_RESIDUAL) ** 2)))
