import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import SaswError
from sessions import units


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("6in", 0.1524),
        ("0,3", 0.3),
        ("0,300", 0.3),
        (" 30 CM ", 0.3),
        ("2'", 0.6096),
        ('6"', 0.1524),
        ("1 ft 6 in", 0.4572),
        ("1'-6\"", 0.4572),
        ("-1' 6", -0.4572),
        ("1 1/2 in", 0.0381),
        ("1\u00bd in", 0.0381),
        ("2\u2032 6\u2033", 0.762),
        ("1.500", 1.5),
        ("1e2mm", 0.1),
        ("\u22125", -5.0),
    ],
)
def test_lengths(text, metres):
    assert units.parse_length(text) == pytest.approx(metres)


def test_a_bare_length_takes_the_default_unit():
    assert units.parse_length("2", "ft") == pytest.approx(0.6096)
    assert units.parse_length("2 m", "ft") == 2


@pytest.mark.parametrize(
    "text",
    [
        *("", "nan", "inf", "1e999", "1,500", "1.2.3", "1 2", "3 kg", "1 ft 6 cm", "1_0", "1/0"),
        *("2 m/s", "1 m 20", "2 m?", "1e308 km", "2 m-"),
    ],
)
def test_unclear_lengths_are_refused(text):
    with pytest.raises(SaswError):
        units.parse_length(text)


def test_an_ambiguous_comma_shows_both_readings():
    with pytest.raises(SaswError, match=r"1500 or 1\.5"):
        units.parse_number("1,500")


@pytest.mark.parametrize(
    ("text", "celsius"),
    [("21", 21), ("21,5 \u00b0C", 21.5), ("68 deg F", 20), ("-40f", -40), ("68\ufffdF", 20)],
)
def test_temperatures(text, celsius):
    assert units.parse_temperature(text) == pytest.approx(celsius)


def test_other_quantities():
    assert units.parse_temperature("212", "F") == pytest.approx(100)
    assert units.parse_velocity("1000 fps") == pytest.approx(304.8)
    assert units.parse_frequency("48k") == units.parse_frequency("48 kHz") == 48_000
    # NIST Special Publication 811.
    assert units.parse_quantity("1 ksi", "pressure", "MPa") == pytest.approx(6.894757e6)
    assert units.parse_quantity("1 pcf", "density", "kg/m3") == pytest.approx(16.01846)
    assert units.parse_quantity("9000 lb", "force", "kN") == pytest.approx(9000 * 4.448222)
    for text in ("300 K", "-300"):
        with pytest.raises(SaswError):
            units.parse_temperature(text)


@pytest.mark.parametrize(
    ("show", "value", "metric", "us"),
    [
        (units.format_distance, 0.6096, "0.61 m", "2 ft"),
        (units.format_distance, 0.075, "0.075 m", "3 in"),
        (units.format_distance, -0.4572, "-0.457 m", "-1 ft 6 in"),
        (units.format_distance, 0.0, "0.00 m", "0 in"),
        (units.format_thickness, 0.12, "120 mm", "4.72 in"),
        (units.format_thickness, 4.0, "4.00 m", "13.12 ft"),
        (units.format_velocity, 1500.0, "1500 m/s", "4921 ft/s"),
        (units.format_modulus, 45e6, "45.0 MPa", "6.53 ksi"),
        (units.format_temperature, -0.2, "0 C", "32 F"),
        (
            lambda m, shown: units.format_quantity(m, "deflection", shown),
            254e-6,
            "254 um",
            "10.0 mils",
        ),
        (units.format_velocity, math.nan, "- m/s", "- ft/s"),
    ],
)
def test_formats(show, value, metric, us):
    assert (show(value, "metric"), show(value, "us")) == (metric, us)


def test_conversions_take_arrays():
    unit = units.unit_of("temperature", "us")
    assert unit.from_si(np.array([0.0, 100.0])) == pytest.approx([32, 212])
    assert unit.to_si(212) == pytest.approx(100)


@given(st.floats(-500, 500), st.sampled_from(units.UNITS))
def test_a_shown_distance_reads_back(metres, system):
    assert units.parse_length(units.format_distance(metres, system)) == pytest.approx(
        metres, abs=0.0051
    )


@given(st.text("0123456789.,-+e/'\" ftinm\u00bd", max_size=12) | st.text(max_size=6))
def test_any_text_gives_a_finite_length_or_a_message(text):
    try:
        assert math.isfinite(units.parse_length(text))
    except SaswError as error:
        assert str(error).isprintable()


def test_numpy_is_not_imported():
    code = "import sys, sessions.units; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
