import math
from dataclasses import replace

import pytest

from engine.errors import SaswError
from engine.interpretation import (
    AsphaltAdjustment,
    MasterCurve,
    SurfaceReading,
    adjust_asphalt,
    adjusted_profile,
)
from engine.profile import Layer, Profile

ASPHALT = Layer(0.2, 1500, 0.33, 2350, 0.04, 1e4, "asphalt", vs_bounds_m_s=(1450, 1550))
TO_21_C = AsphaltAdjustment(reference_temperature_c=21)
TO_10_HZ = AsphaltAdjustment(design_frequency_hz=10)
MIX = MasterCurve(alpha=3, beta=-1, gamma=0.5, temperature_c=20, wlf=(20, 150))


def factor(result):
    return result.adjusted.youngs_modulus_pa / result.raw.youngs_modulus_pa


def test_off_by_default_and_the_raw_value_carries_its_conditions():
    result = adjust_asphalt(ASPHALT, 30.0)
    assert result.adjusted is None and not AsphaltAdjustment().enabled
    assert (result.raw.frequency_hz, result.raw.temperature_c) == (1e4, 30)


def test_ltpp_check_value():
    result = adjust_asphalt(ASPHALT, 10.0, TO_21_C)
    assert factor(result) == pytest.approx(0.587, abs=5e-4)
    assert (result.adjusted.frequency_hz, result.adjusted.temperature_c) == (1e4, 21)
    assert result.adjusted.bounds_pa[0] == pytest.approx(result.raw.bounds_pa[0] * factor(result))
    assert "falling-weight" in result.notes[0]


def test_constant_q():
    result = adjust_asphalt(ASPHALT, 10.0, TO_10_HZ)
    assert factor(result) == pytest.approx(0.001 ** (2 * math.atan(0.08) / math.pi))
    assert (result.adjusted.frequency_hz, result.adjusted.temperature_c) == (10, 10)


def test_a_master_curve_shifts_both_frequency_and_temperature():
    def modulus(reduced_hz):
        return 10 ** (3 / (1 + math.exp(-1 - 0.5 * math.log10(reduced_hz))))

    result = adjust_asphalt(ASPHALT, 30.0, AsphaltAdjustment("mix", 20, 10, master_curve=MIX))
    assert factor(result) == pytest.approx(modulus(10) / modulus(1e4 * 10 ** (-200 / 160)))


@pytest.mark.parametrize("hour", [0, 2, 3, 4, 5, 7, 9, 10, 11, 15.5, 23])
def test_bells2(hour):
    late = hour + 24 if hour <= 5 else hour
    s1 = math.sin(2 * math.pi * (late - 15.5) / 18) if 11 <= late <= 29 else -1
    s2 = math.sin(2 * math.pi * (late - 13.5) / 18) if 9 <= late <= 27 else -1
    expected = 2.78 + 27.36 + 0.75 * (-12.84 + 11.06 + 2.63 * s1) + 0.81 * s2
    result = adjust_asphalt(ASPHALT, SurfaceReading(30, 20, hour))
    assert result.raw.temperature_c == pytest.approx(expected)


@pytest.mark.parametrize(
    ("layer", "temperature", "adjustment"),
    [
        (ASPHALT, None, TO_21_C),
        (replace(ASPHALT, thickness_m=None), SurfaceReading(30, 20, 12), TO_21_C),
        (replace(ASPHALT, damping=0), 20.0, TO_10_HZ),
        (replace(ASPHALT, vs_stated_at_hz=None), 20.0, TO_10_HZ),
    ],
)
def test_what_cannot_be_adjusted_is_said(layer, temperature, adjustment):
    result = adjust_asphalt(layer, temperature, adjustment)
    assert result.adjusted is None and result.notes[-1].startswith("Not adjusted")


def test_only_the_asphalt_of_a_profile_is_adjusted():
    profile = Profile((ASPHALT, replace(ASPHALT, thickness_m=None, material="subgrade")))
    top, bottom = adjusted_profile(profile, 20.0, TO_10_HZ).layers
    expected = adjust_asphalt(ASPHALT, 20.0, TO_10_HZ).adjusted
    assert top.youngs_modulus_pa == pytest.approx(expected.youngs_modulus_pa)
    assert top.vs_stated_at_hz == 10 and bottom == profile.layers[1]
    assert adjusted_profile(profile, None, AsphaltAdjustment()) == profile


@pytest.mark.parametrize(
    "call",
    [
        lambda: AsphaltAdjustment(design_frequency_hz=0),
        lambda: AsphaltAdjustment(slope_per_c=0.021),
        lambda: adjust_asphalt(ASPHALT, 104.0),
        lambda: SurfaceReading(20, 20, 1430),
        lambda: replace(MIX, gamma=-0.5),
        lambda: replace(MIX, wlf=(20, 10)).log_modulus(10, 0),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(SaswError):
        call()
