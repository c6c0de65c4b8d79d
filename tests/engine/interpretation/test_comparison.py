from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.curve import Curve
from engine.errors import SaswError
from engine.interpretation import compare_curves, compare_profiles
from engine.profile import Profile
from tests.engine.deflection.fm2001 import site
from tests.engine.interpretation.profiles import layered

ROAD = layered([0.12, 0.3], [1500, 450, 180], resolved_depth_m=2.0)
SOFTER = 180 * 0.8**0.5
profiles = st.lists(st.tuples(st.floats(0.02, 2), st.floats(80, 2000)), min_size=1, max_size=5).map(
    lambda rows: layered([h for h, _ in rows[:-1]], [vs for _, vs in rows], resolved_depth_m=3)
)


def test_table_3_of_nazarian_stokoe_and_briggs():
    found = compare_profiles(site(2, "before"), site(1, "before"))
    assert found.matching == "layer"
    velocity = [100 * row.vs.relative for row in found.rows]
    assert velocity == pytest.approx([3.2, 16.7, 28.5, 31.5, -11.1, 6.6, 8.5, 8.0], abs=0.05)
    modulus = [100 * row.modulus.relative for row in found.rows]
    assert modulus[:6] == pytest.approx([6.5, 36.2, 65.1, 72.9, -21.0, 13.7], abs=0.1)
    # The paper divides moduli rounded to three digits, which moves these by up to 0.5.
    assert modulus[6:] == pytest.approx([17.4, 17.0], abs=0.5)
    assert {row.vs.outcome for row in found.rows} == {"no bounds"}


@pytest.mark.parametrize("matching", [None, "depth"])
def test_a_softer_subgrade_is_found_there_alone(matching):
    wet = layered([0.125, 0.27], [1490, 460, SOFTER], resolved_depth_m=1.8)
    (change,) = compare_profiles(ROAD, wet, matching).changes
    assert (change.reference_layer, change.other_layer, change.modulus.outcome) == (2, 2, "lower")
    assert change.modulus.relative == pytest.approx(-0.2) and change.bottom_m == 1.8


@pytest.mark.parametrize("matching", [None, "depth"])
def test_a_repeat_with_shifted_interfaces_shows_no_change(matching):
    repeat = layered([0.13, 0.33], [1520, 440, 184], resolved_depth_m=2.1)
    assert not compare_profiles(ROAD, repeat, matching).changes


def test_a_repeat_with_one_more_layer_shows_no_change():
    found = compare_profiles(ROAD, layered([0.11, 0.15, 0.19], [1500, 455, 440, 182]))
    assert found.matching == "depth" and not found.changes
    assert [row.vs.outcome for row in found.rows].count("near interface") == 2


def test_thin_layers_that_straddle_interfaces_show_no_change():
    thin = layered([0.1] * 6, [1500, 600, 450, 450, 230, 180, 180], thickness_doubt=None)
    assert not compare_profiles(ROAD, thin).changes
    assert not compare_profiles(thin, ROAD).changes


def test_a_new_soft_layer_on_top_of_the_subgrade_is_found():
    (change,) = compare_profiles(ROAD, layered([0.12, 0.3, 0.3], [1500, 450, 140, 180])).changes
    assert (change.top_m, change.bottom_m) == pytest.approx((0.42, 0.72))


def test_an_overlay_is_a_change_of_thickness_or_else_of_depth():
    overlaid = layered([0.18, 0.3], [1500, 450, 180])
    (change,) = compare_profiles(ROAD, overlaid).changes
    assert not change.changed and change.thickness.outcome == "higher"
    assert change.thickness.relative == pytest.approx(0.5)
    first = compare_profiles(ROAD, overlaid, "depth").changes[0]
    assert (first.top_m, first.bottom_m, first.vs.outcome) == (0.12, 0.18, "higher")


def test_an_outside_log_is_compared_only_to_the_resolved_depth():
    log = layered([1.0, 2.0], [181, 250, 600], vs_doubt=None, thickness_doubt=None)
    found = compare_profiles(ROAD, log)
    assert found.matching == "depth" and found.resolved_depth_m == 2.0
    outcomes = [row.vs.outcome for row in found.rows]
    assert outcomes == ["lower", "lower", "within bounds", "higher", "unresolved", "unresolved"]
    assert "taken as exact" in found.warnings[0]


@pytest.mark.parametrize("fields", [{"resolved_depth_m": 0.3}, {"verdict": "poor"}])
def test_nothing_is_claimed_of_what_is_not_resolved(fields):
    assert not compare_profiles(ROAD, layered([0.12, 0.5], [1500, 450, 90], **fields)).changes


def test_another_assumed_density_is_no_change():
    denser = Profile(tuple(replace(layer, density_kg_m3=2600) for layer in ROAD.layers))
    found = compare_profiles(ROAD, denser)
    assert not any(row.modulus.exceeds_bounds for row in found.rows)
    assert "densities" in found.warnings[0]


def test_unequal_layerings_cannot_be_matched_by_layer():
    with pytest.raises(SaswError, match="by depth"):
        compare_profiles(ROAD, layered([], [200]), "layer")


@given(profiles, profiles)
def test_comparison_is_symmetric_and_a_profile_equals_itself(first, second):
    assert not compare_profiles(first, first, "depth").changes
    one, two = compare_profiles(first, second), compare_profiles(second, first)
    assert [row.changed for row in one.rows] == [row.changed for row in two.rows]
    assert all(row.top_m < 3 for row in one.changes)


def curve(wavelengths, factor=1.0, scatter=0.02):
    velocity = 400 * wavelengths**-0.3 * factor
    return Curve(velocity / wavelengths, velocity, scatter and scatter * velocity)


def test_curves_differ_only_at_the_softened_wavelengths():
    other = np.geomspace(8, 0.2, 55)
    found = compare_curves(
        curve(np.geomspace(0.1, 10, 41)), curve(other, np.where(other > 2, 0.9, 1.0))
    )
    assert 0.2 <= found.wavelength_m[0] < found.wavelength_m[-1] <= 8
    ((shortest, longest),) = found.changed_wavelengths_m
    assert 1.9 < shortest < 2.3 and longest > 7
    assert found.velocity[0].relative == pytest.approx(0, abs=1e-6)
    assert found.velocity[-1].relative == pytest.approx(-0.1)


def test_curves_are_not_compared_in_gaps_or_without_scatter():
    full, gapped = np.array([1.0, 1.2, 3, 8, 9, 9]), np.array([1.0, 1.5, 7, 9])
    found = compare_curves(curve(full, scatter=None), curve(gapped, 0.5, scatter=None))
    assert found.wavelength_m == pytest.approx([1, 1.2, 8, 9])
    assert {point.outcome for point in found.velocity} == {"no bounds"}
    for pair in [(full, np.array([])), (np.array([]), full), (full, full * 100)]:
        assert compare_curves(*map(curve, pair)).velocity == ()
