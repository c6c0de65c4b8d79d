from dataclasses import replace

import numpy as np
import pytest

from devices.digitizer import Acquisition, DeviceError
from devices.simulator import FieldConditions, SimulatedSite, Simulator, example_profile
from engine.analysis import measure_station
from engine.profile import Layer, Profile
from engine.record import Geometry, Measurement

SOIL = Acquisition(Geometry(0.0, (4.0, 8.0), "geophone"), 250.0, 1.6)
CLEAN = FieldConditions(bad_blows=0)


def test_the_seed_decides_the_records():
    first, again, other = (
        SimulatedSite(example_profile("soil"), s).record(SOIL) for s in (1, 1, 2)
    )
    assert np.array_equal(first.traces, again.traces)
    assert not np.allclose(first.traces, other.traces)


def test_a_half_space_carries_rayleighs_wave():
    ground = SimulatedSite(Profile((Layer(None, 200.0, 0.25, 1800.0),)), 0, CLEAN)
    records = tuple(ground.record(SOIL) for _ in range(5))
    curve = measure_station([Measurement(SOIL.geometry, records)]).curve
    assert np.median(curve.velocity_m_s) == pytest.approx(0.9194 * 200, rel=0.03)


def test_nothing_arrives_before_the_blow():
    record = SimulatedSite(example_profile("soil"), 0, CLEAN).record(SOIL)
    assert np.abs(record.traces[:, record.times_s() < -0.01]).max() < 0.02 * record.traces.max()


def test_a_lighter_hammer_gives_higher_frequencies():
    ground = SimulatedSite(example_profile("soil"), 0, CLEAN)
    powers = [
        np.abs(np.fft.rfft(ground.record(replace(SOIL, hammer=hammer)).traces[0])) ** 2
        for hammer in ("16 oz", "drop weight")
    ]
    light, heavy = (np.average(np.arange(len(power)), weights=power) for power in powers)
    assert light > 1.5 * heavy


def test_microphones_hear_the_hammer_louder_than_the_ground():
    geometry = Geometry(0.0, (0.4, 0.8), "microphone", 0.03)
    ground = SimulatedSite(example_profile("asphalt"), 0, CLEAN)
    record = ground.record(Acquisition(geometry, 20_000.0, 0.02, "4 oz"))
    loudest_s = record.times_s()[np.abs(record.traces).argmax(axis=1)]
    assert loudest_s == pytest.approx([0.4 / 343, 0.8 / 343], abs=1e-4)


def test_it_waits_for_the_strike():
    simulator = Simulator(SimulatedSite(example_profile("soil")), pause_s=None)
    simulator.configure(SOIL)
    simulator.strike()
    simulator.arm()
    assert not simulator.wait(0.01)
    simulator.strike()
    assert simulator.wait(0.01)
    assert simulator.read().samples == 1024
    simulator.close()
    with pytest.raises(DeviceError):
        simulator.read()
