"""Filters and delays. Every channel gets the same filter, so the phase between them is kept."""

import math
from fractions import Fraction

import numpy as np

from engine.arrays import FloatArray

_ORDER = 4


def band_pass(
    traces: FloatArray, rate_hz: float, high_pass_hz: float | None, low_pass_hz: float | None
) -> FloatArray:
    """Butterworth, and causal, so that nothing moves ahead of the onset. Either end may be open."""
    from scipy.signal import butter, sosfilt

    for corner_hz, kind in ((high_pass_hz, "highpass"), (low_pass_hz, "lowpass")):
        if corner_hz and corner_hz < rate_hz / 2:
            sections = butter(_ORDER, corner_hz, kind, fs=rate_hz, output="sos")
            traces = np.asarray(sosfilt(sections, traces), dtype=np.float64)
        elif corner_hz and kind == "highpass":
            traces = np.zeros_like(traces)
    return traces


def delayed(traces: FloatArray, samples: FloatArray) -> FloatArray:
    """Each channel moved later by its own number of samples, whole or not."""
    length = traces.shape[1]
    padded = 2 * length
    shift = np.exp(-2j * math.pi * np.outer(np.minimum(samples, length), np.fft.rfftfreq(padded)))
    return np.fft.irfft(np.fft.rfft(traces, padded) * shift, padded)[:, :length]


def resampled(traces: FloatArray, rate_hz: float, new_rate_hz: float) -> FloatArray:
    from scipy.signal import resample_poly

    ratio = Fraction(new_rate_hz / rate_hz).limit_denominator(2000)
    return np.asarray(resample_poly(traces, max(ratio.numerator, 1), ratio.denominator, axis=1))
