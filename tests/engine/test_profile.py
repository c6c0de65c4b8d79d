import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import SaswError
from engine.profile import MAX_LAYERS, Layer, Profile, poisson_from_vp, vp_from_poisson
from tests.engine.deflection.fm2001 import KSI, site

HALF_SPACE = Layer(None, 200.0, 0.3, 1900.0)
LAYER = replace(HALF_SPACE, thickness_m=1.0)
velocities = st.floats(30, 3000)
profiles = st.lists(st.tuples(st.floats(0.01, 20), velocities), max_size=8).map(
    lambda rows: Profile((*(Layer(h, vs, 0.3, 1900) for h, vs in rows), HALF_SPACE))
)


@pytest.mark.parametrize(
    ("rain", "ksi"),
    [
        # The table prints 20.4 for the half-space; 20.0 is what its table 3 percentage needs.
        ("before", [555.9, 419.0, 82.6, 78.3, 71.5, 30.7, 18.4, 20.0]),
        ("after", [555.9, 419.0, 82.6, 78.3, 71.5, 27.7, 14.6, 16.9]),
    ],
)
def test_moduli_of_nazarian_stokoe_and_briggs_table_2(rain, ksi):
    found = [layer.youngs_modulus_pa / KSI for layer in site(2, rain).layers]
    assert found == pytest.approx(ksi, rel=0.001, abs=0.1)


@given(velocities, st.floats(0, 0.499))
def test_elastic_constants_agree(vs, poisson):
    layer = Layer(None, vs, poisson, 2000)
    assert poisson_from_vp(vs, vp_from_poisson(vs, poisson)) == pytest.approx(poisson, abs=1e-12)
    m, g = 2000 * layer.vp_m_s**2, layer.shear_modulus_pa
    assert layer.youngs_modulus_pa == pytest.approx(g * (3 * m - 4 * g) / (m - g))


def test_modulus_bounds_are_the_moduli_at_the_bounds_on_vs():
    assert LAYER.youngs_modulus_bounds_pa is None
    expected = [replace(LAYER, vs_m_s=vs).youngs_modulus_pa for vs in (180, 230)]
    bounded = replace(LAYER, vs_bounds_m_s=(180, 230))
    assert bounded.youngs_modulus_bounds_pa == pytest.approx(expected)


@given(profiles)
def test_an_interface_belongs_to_the_layer_below(profile):
    assert np.diff(profile.tops_m) == pytest.approx(profile.thicknesses_m)
    for top, layer in zip(profile.tops_m, profile.layers, strict=True):
        assert profile.layer_at(top) is layer
    assert profile.layer_at(1e6) is HALF_SPACE


@given(profiles, st.floats(0.01, 200))
def test_the_average_lies_among_the_velocities_it_averages(profile, depth):
    reached = [
        x.vs_m_s for x, top in zip(profile.layers, profile.tops_m, strict=True) if top < depth
    ]
    assert min(reached) - 1e-9 <= profile.average_vs_m_s(depth) <= max(reached) + 1e-9


def test_the_average_is_by_travel_time():
    profile = Profile((Layer(10, 100, 0.3, 1900), Layer(None, 400, 0.3, 1900)))
    assert profile.average_vs_m_s(30) == pytest.approx(30 / (0.1 + 0.05))


@pytest.mark.parametrize("name", ["thickness_m", "vs_m_s", "density_kg_m3", "poisson", "damping"])
@pytest.mark.parametrize("value", [-1.0, math.nan, math.inf])
def test_a_layer_refuses_impossible_values(name, value):
    with pytest.raises(SaswError):
        replace(LAYER, **{name: value})


@pytest.mark.parametrize(
    "layers", [(), (LAYER,), (HALF_SPACE, HALF_SPACE), (*[LAYER] * MAX_LAYERS, HALF_SPACE)]
)
def test_a_profile_ends_in_its_only_half_space(layers):
    with pytest.raises(SaswError):
        Profile(layers)
