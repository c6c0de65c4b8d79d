from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import SaswError
from engine.record import Record
from engine.signal.matching import match_receivers

RATE, SAMPLES = 2560.0, 2048
LINES = np.fft.rfftfreq(SAMPLES, 1 / RATE)


def geophone(frequency_hz, natural_hz):
    ratio = frequency_hz / natural_hz
    return -(ratio**2) / (1 - ratio**2 + 1.4j * ratio)


def blows(second=1.0, noise=2e-4, count=4):
    """A pulse that fades above 500 Hz. `second` is channel 1's response over channel 0's."""
    random = np.random.default_rng(0)
    pulse = geophone(LINES, 10) * np.exp(-((LINES / 300) ** 2) - 2j * np.pi * LINES * 0.08)
    traces = np.fft.irfft([pulse, pulse * second])
    return [
        Record(traces * random.uniform(0.8, 1.2) + random.normal(0, noise, traces.shape), RATE)
        for _ in range(count)
    ]


def late(seconds):
    return np.exp(-2j * np.pi * LINES * seconds)


@given(st.floats(-6e-4, 6e-4), st.sampled_from([1, -1]))
def test_polarity_and_skew(skew_s, sign):
    match = match_receivers(blows(0.7 * sign * late(skew_s)))
    assert match.reversed_polarity == (sign < 0)
    assert match.skew_s == pytest.approx(skew_s, abs=8e-6)
    assert match.mismatch_deg < 5
    assert match.band_hz[0] < 10 and 400 < match.band_hz[1] < 650
    assert ("REVERSED" in match.summary[1]) == (sign < 0)


def test_the_correction_is_the_lead_of_channel_1():
    def ratio(f):
        return -geophone(f, 13) / geophone(f, 10) * np.exp(-2j * np.pi * f * 1e-4)

    match = match_receivers(blows(ratio(np.maximum(LINES, 1e-3)), noise=2e-5))
    at = np.geomspace(10, 400, 50)
    phase = np.interp(at, match.correction.frequency_hz, match.correction.phase_rad)
    assert np.degrees(np.abs(np.angle(np.exp(1j * phase) / ratio(at)))).max() < 1.5
    assert match.reversed_polarity and "poorly matched" in match.summary[3]


def test_a_known_start_time_is_no_skew():
    records = [replace(record, start_s=(0.0, -2e-4)) for record in blows(late(2e-4))]
    assert match_receivers(records).skew_s == pytest.approx(0, abs=5e-6)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([], "has 0"),
        ([replace(record, overloaded=(1,)) for record in blows()[:2]] + blows()[2:], "has 2"),
        (blows()[:1] * 3, "copies of one blow"),
        (blows(noise=0), "very same samples"),
        (blows(0, noise=0), "no signal"),
        (blows(0), "do not agree"),
        (blows(late(4e-3)), "side by side, equally far"),
        (blows(1j), "polarity cannot be told"),
        ([*blows()[:3], replace(blows()[3], sample_rate_hz=100.0)], "differ in length or rate"),
        ([Record(np.ones((1, 9)), RATE)] * 3, "needs two channels"),
        ([Record(np.array([[0, 1.0], [n, 7]]), RATE) for n in range(3)], "do not agree"),
    ],
)
def test_records_that_cannot_tell_are_refused(records, message):
    with pytest.raises(SaswError, match=message):
        match_receivers(records)
