"""Tests for each fault that one trace can have."""

import math

import numpy as np

from engine.arrays import FloatArray
from engine.record import Record
from engine.signal.blow import Blow

WEAK_PEAK_TO_NOISE = 7.0
"""Noise alone peaks at four to five times its level."""

_AT_FULL_SCALE = 0.995
_SATURATED = 0.7
_LOUD_AT_START = 0.2
_LEAST_SAMPLES = 16
_ECHO_STRENGTH = 0.2
_ECHO_LIKENESS = 0.85


def is_dead(record: Record, blow: Blow, channel: int) -> bool:
    """Flat, or only noise a thousand times fainter than the loudest channel's blow."""
    peaks = blow.peaks
    silent = peaks[channel] < 1e-3 * peaks.max() and is_weak(blow, channel)
    return bool(np.ptp(record.traces[channel]) == 0 or silent)


def is_weak(blow: Blow, channel: int) -> bool:
    return bool(np.abs(blow.traces[channel]).max() < WEAK_PEAK_TO_NOISE * blow.noise[channel])


def is_clipped(record: Record, channel: int) -> bool:
    trace = record.traces[channel]
    if channel in record.overloaded:
        return True
    if record.full_scale and np.abs(trace).max() >= _AT_FULL_SCALE * record.full_scale[channel] > 0:
        return True
    return _has_flat_top(trace) or _has_flat_top(-trace)


def saturated_channels(blow: Blow, channels: list[int]) -> list[int]:
    """Receivers by the source that all peak alike, though the wave spreads: they have run out.

    Filtering and stacking in a seismograph round off the flat tops that would show it otherwise.
    """
    peaks = blow.peaks[channels]
    level = np.flatnonzero(peaks >= _SATURATED * peaks.max())
    spreads = peaks[-1] < 0.1 * peaks.max()
    return channels[: level[-1] + 1] if spreads and len(level) >= 4 else []


def _has_flat_top(trace: FloatArray) -> bool:
    """The highest value twice running, and reached more steeply than a rounded peak would be."""
    swing = np.ptp(trace)
    top = np.flatnonzero(trace >= trace.max() - 1e-7 * swing)
    if swing == 0 or 1 not in np.diff(top) or trace.max() - np.median(trace) < 0.3 * swing:
        return False
    beside = trace[np.clip(np.concatenate([top - 1, top + 1]), 0, len(trace) - 1)]
    finest_step = np.diff(np.unique(trace)).min()
    # Two equal samples can straddle a peak by chance, unless the steps are very fine.
    return bool(trace.max() - beside.min() > (12 if len(top) > 2 else 4000) * finest_step)


def are_copies(first: FloatArray, second: FloatArray) -> bool:
    """Two real receivers, or two real blows, never agree down to their noise."""
    if len(first) != len(second):
        return False
    a, b = first - first.mean(), second - second.mean()
    return bool(np.dot(a, b) ** 2 >= (1 - 1e-7) * np.dot(a, a) * np.dot(b, b) > 0)


def starts_late(blow: Blow, channel: int) -> bool:
    """The record opens with the wave already under way."""
    size = np.abs(blow.traces[channel])
    opening = size[: max(2, blow.duration // 50)].max()
    return bool(opening > max(_LOUD_AT_START * size.max(), 8 * blow.noise[channel]))


def second_hit_s(blow: Blow, channels: list[int]) -> float | None:
    """When a copy of the blow follows it, at the same delay on every one of these channels.

    An echo from an edge, or a slower wave, comes at a different delay to each receiver.
    """
    if blow.traces.shape[1] - blow.onset < _LEAST_SAMPLES:
        return None
    likeness = []
    for channel in channels:
        trace = blow.traces[channel, max(blow.onset - 2, 0) :]
        length = _first_pulse_length(trace)
        likeness.append(_repeats(trace, length))
    together = np.min(likeness, axis=0)
    delay = int(np.argmax(together))
    return delay / blow.rate_hz if together[delay] >= _ECHO_LIKENESS else None


def _first_pulse_length(trace: FloatArray) -> int:
    """Up to where the first strong waves have fallen away for two periods or more."""
    size = np.abs(trace)
    strong = size >= 0.25 * size.max()
    loud = np.flatnonzero(strong)
    steepness = np.linalg.norm(np.gradient(trace)[strong]) / np.linalg.norm(trace[strong])
    period = min(2 * math.pi / max(float(steepness), 1e-9), len(trace) / 8)
    gaps = np.flatnonzero(np.diff(loud) > max(2 * period, 8))
    last = loud[gaps[0]] if len(gaps) else loud[-1]
    return int(min(last + max(period / 2, 4), len(trace)))


def _repeats(trace: FloatArray, length: int) -> FloatArray:
    """Correlation of the first pulse with each later stretch that is strong enough to matter."""
    samples, size = len(trace), 2 ** math.ceil(math.log2(len(trace) + length))
    spectrum = np.fft.rfft(trace, size) * np.fft.rfft(trace[:length], size).conj()
    # The second hit falls between samples: take the best of the four nearest quarters.
    fine = np.roll(4 * np.fft.irfft(spectrum, 4 * size), 2)
    product = fine.reshape(size, 4).max(axis=1)[:samples]
    energy = np.concatenate([[0.0], np.cumsum(np.pad(trace, (0, length)) ** 2)])
    stretch = energy[length:-1] - energy[:samples]
    strong = (product >= _ECHO_STRENGTH * stretch[0]) & (stretch > 0)
    strong[:length] = False
    scale = np.sqrt(np.abs(stretch * stretch[0]))
    return np.asarray(np.divide(product, scale, np.zeros(samples), where=strong))
