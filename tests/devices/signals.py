"""Blows with a closed form, and acquisitions to catch them with."""

import numpy as np

from devices.digitizer import Acquisition
from engine.record import Geometry

DELAY_S = 0.0021
"""From each channel to the next."""


def acquisition(channels=2, span_hz=1000.0, duration_s=0.1, trigger_channel=0, **geometry):
    receivers = tuple(float(n + 1) for n in range(channels))
    return Acquisition(
        Geometry(0.0, receivers, **geometry), span_hz, duration_s, trigger_channel=trigger_channel
    )


def blow(peak=0.6, channels=2):
    """A wavelet with nothing above 900 Hz, later and weaker on each channel."""

    def signal(times):
        late = np.asarray(times) - 0.008 - DELAY_S * np.arange(channels)[:, None]
        wavelet = np.exp(-((late / 0.002) ** 2)) * np.cos(2 * np.pi * 300 * late)
        return peak * 0.8 ** np.arange(channels)[:, None] * wavelet

    return signal


def delay_s(record, far=1):
    """Of channel `far` after channel 0, from their phase at 300 Hz."""
    lates = [record.times_s(n) - n * DELAY_S for n in (0, far)]
    centre = lates[0][record.traces[0].argmax()]
    near, other = (
        record.traces[n] @ np.exp(-2j * np.pi * 300 * late - ((late - centre) / 0.01) ** 2)
        for n, late in zip((0, far), lates, strict=True)
    )
    return far * DELAY_S - np.angle(other / near) / (2 * np.pi * 300)


def capture(digitizer):
    digitizer.arm()
    assert digitizer.wait(10)
    return digitizer.read()
