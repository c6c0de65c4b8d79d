"""Curves from records of one known plane wave, made here without the wavefield."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.analysis import measure_station
from engine.record import CycleShift, Geometry, Measurement, Record
from engine.settings import WAVELENGTH_FILTERS, SignalSettings
from tests.engine.stations import kinds

RATE = 1000.0
LINES = np.fft.rfftfreq(2048, 1 / RATE)


def velocity(frequency):
    return 150 + 150 / (1 + (frequency / 20) ** 2)


def setup(spacing, forward=True, lowest_hz=4.0, sensor_b=1.0, slowing=1.0):
    geometry = Geometry((-1.5 if forward else 1.5) * spacing, (-spacing / 2, spacing / 2))
    source = (
        (LINES / lowest_hz) ** 6 / (1 + (LINES / lowest_hz) ** 6) * np.exp(-((LINES / 90) ** 2))
    )
    delays = [0.4 + slowing * geometry.offset_m(c) / velocity(LINES) for c in (0, 1)]
    spectra = source * np.exp(-2j * np.pi * LINES * np.array(delays))
    spectra[1] *= sensor_b
    clean = np.fft.irfft(spectra)
    noise = np.random.default_rng(int(spacing) + forward).standard_normal((5, *clean.shape))
    return Measurement(
        geometry, tuple(Record(clean + 0.003 * clean.max() * n, RATE) for n in noise)
    )


def station(**options):
    return [
        setup(x, forward, **options) for x in (2.0, 4.0, 8.0, 16.0) for forward in (True, False)
    ]


def worst_error(curve):
    assert len(curve) > 10
    return np.abs(curve.velocity_m_s / velocity(curve.frequency_hz) - 1).max()


@settings(max_examples=6)
@given(st.floats(4, 60))
def test_cycles_are_counted_wherever_the_coherent_band_begins(lowest_hz):
    assert worst_error(measure_station(station(lowest_hz=lowest_hz)).curve) < 0.04


def test_cycles_are_carried_across_a_masked_band():
    masked = [replace(m, masks=((30.0, 55.0),)) for m in station()]
    curve = measure_station(masked).curve
    assert curve.frequency_hz.max() > 100
    assert worst_error(curve) < 0.03


def test_forward_and_reverse_cancel_sensor_mismatch():
    forward, reverse = (setup(4.0, side, sensor_b=np.exp(0.25j)) for side in (True, False))
    assert worst_error(measure_station([forward]).curve) > 0.05
    assert worst_error(measure_station([forward, reverse]).curve) < 0.015


def test_a_reversed_receiver_is_found_and_corrected():
    analysis = measure_station(station(sensor_b=-1.0))
    assert kinds(analysis) == {"reversed polarity"}
    assert worst_error(analysis.curve) < 0.03


def test_swapped_cables_are_found_and_corrected():
    swapped = [
        replace(m, records=tuple(Record(r.traces[::-1], RATE) for r in m.records))
        for m in station()
    ]
    analysis = measure_station(swapped)
    assert kinds(analysis) == {"swapped cables"}
    assert worst_error(analysis.curve) < 0.03


def test_directions_that_disagree_are_reported():
    analysis = measure_station([setup(4.0), setup(4.0, forward=False, slowing=1.2)])
    assert kinds(analysis) == {"directions disagree"}


@pytest.mark.parametrize("choice", [*WAVELENGTH_FILTERS, (0.4, 1.0)])
def test_wavelength_filters(choice):
    options = SignalSettings(wavelength_filter=choice)
    in_spacings = measure_station([setup(8.0)], options).pairs[0].curve.wavelength_m / 8
    shortest, longest = options.kept_wavelengths
    assert shortest <= in_spacings.min() < max(1.1 * shortest, 0.15)
    assert 0.9 * longest < in_spacings.max() <= longest


def test_averaging_by_wavelength():
    curve = measure_station(station(), SignalSettings(average_by="wavelength")).curve
    assert np.diff(np.log2(curve.wavelength_m)) == pytest.approx(-0.1)
    assert worst_error(curve) < 0.03
    assert np.all(curve.std_m_s > 0)


def test_an_expert_can_change_a_cycle_count():
    plain = setup(4.0)
    shifted = replace(plain, cycle_shifts=(CycleShift(50.0, 1),))
    before, after = (measure_station([m]).pairs[0] for m in (plain, shifted))
    line = np.searchsorted(before.spectra.frequency_hz, 50)
    assert after.unwrapped_rad[line] - before.unwrapped_rad[line] == pytest.approx(2 * np.pi)


def test_a_source_between_the_receivers_is_explained():
    analysis = measure_station([replace(setup(4.0), geometry=Geometry(0.0, (-2.0, 2.0)))])
    assert not len(analysis.curve)
    assert "Correct the geometry" in analysis.findings[0].message
