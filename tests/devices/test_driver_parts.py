"""Options, decimation, levels and the inventory."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import pyvisa
from hypothesis import given
from hypothesis import strategies as st
from pyvisa.constants import InterfaceType
from pyvisa_py.sessions import Session

from devices import inventory
from devices.audio import AudioDigitizer, Card
from devices.digitizer import DeviceError
from devices.levels import levels_of
from devices.options import DeviceString
from devices.ranging import Ranging
from devices.sampling import decimate
from devices.visa import VisaDigitizer
from engine.record import Record
from tests.devices.signals import acquisition


@pytest.mark.parametrize("name", ["hw:1,0", "plughw:CARD=M4,DEV=0", "Mixer 4+ (hw:2,0)", ""])
def test_options_leave_a_name_whole(name):
    device = DeviceString.parse(f"{name}+inputs=3,1+output=hw:1,0", ("inputs", "output"))
    assert (device.name, device.channels("inputs")) == (name, (2, 0))
    assert device.options["output"] == "hw:1,0"


@pytest.mark.parametrize(
    "option", ["rate=fast", "rate=nan", "inputs=0,1", "inputs=2,2", "gain=3", "level=1+level=2"]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(DeviceError, match=option.partition("=")[0]):
        AudioDigitizer(f"card+{option}")


@given(st.sampled_from(["inputs", "rate", "icp", "coupling", "timeout"]), st.text(max_size=8))
def test_any_option_is_taken_or_refused_in_ascii(key, value):
    for driver in (AudioDigitizer, VisaDigitizer):
        try:
            assert driver(f"card+{key}={value}").name.endswith(":card")
        except DeviceError as error:
            assert str(error).isascii()


@pytest.mark.parametrize("change", [{"span_hz": 0}, {"pre_trigger": 1}, {"trigger_channel": 2}])
def test_an_impossible_acquisition_is_refused_before_connecting(change):
    for driver in (AudioDigitizer, VisaDigitizer):
        with pytest.raises(DeviceError, match=r"Mend the plan|pre-trigger"):
            driver("unopened").configure(replace(acquisition(), **change))


@given(st.floats(400, 9000), st.floats(0.05, 1), st.floats(0, 1))
def test_decimation_keeps_the_span_exactly_and_lets_nothing_alias(span_hz, inside, outside):
    def tone(frequency_hz, times):
        return np.cos(2 * np.pi * frequency_hz * times + np.array([[0.3], [1.4]]))

    times = np.arange(12_000) / 48_000
    record = decimate(Record(tone(inside * span_hz, times), 48_000), span_hz)
    middle = slice(60, -60)
    assert 2.56 * span_hz * (1 - 1e-6) <= record.sample_rate_hz < 5.12 * span_hz
    assert np.abs(record.traces - tone(inside * span_hz, record.times_s()))[:, middle].max() < 1e-4
    beyond_hz = record.sample_rate_hz / 2 + outside * (24_000 - record.sample_rate_hz / 2)
    aliases = decimate(Record(tone(beyond_hz, times), 48_000), span_hz)
    assert np.abs(aliases.traces[:, middle]).max() < 1e-4


def test_a_tap_is_a_level_and_not_noise():
    traces = 0.3 + 0.01 * np.random.default_rng(0).standard_normal((2, 8000))
    traces[1, 3000:3100] += 0.5
    quiet, tapped = levels_of(Record(traces, 8000, full_scale=(1, 2), overloaded=(1,)))
    assert quiet.peak < 0.05 and tapped.peak > 0.5
    assert (quiet.noise_rms, tapped.noise_rms) == pytest.approx((0.01, 0.01), rel=0.05)
    assert (tapped.full_scale, tapped.overloaded, quiet.overloaded) == (2, True, False)


@pytest.fixture
def manager(monkeypatch):
    """In place of pyvisa's, so that nothing is ever searched."""

    def list_resources(query):
        mock.searches.append(query)
        return [query.replace("?*", "0::found::")]

    def bus(interface, names):
        return (interface, "INSTR"), SimpleNamespace(list_resources=names)

    mock = SimpleNamespace(
        visalib=SimpleNamespace(library_path="py"), list_resources=list_resources, searches=[]
    )
    buses = [
        bus(InterfaceType.usb, lambda: ["USB0::1::2::3::INSTR"]),
        bus(InterfaceType.gpib, lambda: 1 / 0),
        bus(InterfaceType.tcpip, lambda: pytest.fail("the network was searched")),
    ]
    monkeypatch.setattr(pyvisa, "ResourceManager", lambda: mock)
    monkeypatch.setattr(Session, "iter_valid_session_classes", lambda: buses)
    monkeypatch.setattr(
        inventory, "list_cards", lambda: [Card(0, "In", 2, 0), Card(1, "Out", 0, 2)]
    )
    return mock


def test_the_inventory_stays_off_the_network(manager):
    found = inventory.take_inventory()
    assert [each.device for each in found.devices] == ["audio:In", "visa:USB0::1::2::3::INSTR"]
    assert "GPIB instruments failed" in found.notes[-2] and "pyserial" in found.notes[-1]
    assert manager.searches == []


def test_the_network_is_searched_when_asked(manager):
    assert inventory.take_inventory(network=True).devices[-1].device == "visa:TCPIP0::found::INSTR"


def test_an_installed_library_is_asked_bus_by_bus_and_works_without_portaudio(manager, monkeypatch):
    def missing():
        raise DeviceError("Install libportaudio2.")

    monkeypatch.setattr(inventory, "list_cards", missing)
    manager.visalib.library_path = "libvisa.so"
    assert inventory.take_inventory().notes == ("Install libportaudio2.",)
    assert manager.searches == ["USB?*INSTR", "GPIB?*INSTR", "ASRL?*INSTR"]


def test_only_hardware_is_asked_for_its_highest_rate():
    assert Card(0, "Scarlett 2i2: USB Audio (hw:1,0)", 2, 2, 44_100).rates_hz[0] == 192_000
    assert Card(0, "pulse", 32, 32, 44_100).rates_hz[0] == 48_000
    assert Card(0, "dsnoop", 2, 0, 96_000).rates_hz[0] == 96_000


def test_the_ranges_change_ends_with_the_source():
    ranging = Ranging([9.0, 1.0, 0.5, 0.1])
    ranging.follow_source([1, 2, 3], [3, 2, 1])
    assert ranging.ranges_v == [9.0, 0.1, 0.5, 1.0]


def test_a_range_that_a_tap_has_widened_stays_wide():
    ranging, quiet = Ranging([0.8]), np.array([[0.001, -0.001]])
    ranging.follow_taps(Record(quiet, 1.0, full_scale=(0.8,)))
    assert ranging.ranges_v == [0.05]
    ranging.follow_taps(Record(50 * quiet, 1.0, full_scale=(0.05,), overloaded=(0,)))
    ranging.follow_taps(Record(quiet, 1.0, full_scale=(0.2,)))
    assert ranging.ranges_v == [0.2]
