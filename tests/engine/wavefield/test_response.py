import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.wavefield import numpy_response
from devices.simulator import example_profile
from engine.layer_table import layer_table
from engine.modal import modal_velocities
from engine.profile import Layer, Profile
from engine.wavefield import Wavefield, apparent_velocities, surface_response


@pytest.mark.parametrize("name", ["half-space", "soil", "soil-crust", "asphalt", "concrete"])
def test_matches_the_reference_responses(shared_data, name):
    case = json.loads((shared_data / "reference/surface_response.json").read_text())[name]
    columns = [case[key] for key in ("vs_m_s", "poisson", "density_kg_m3", "damping")]
    profile = Profile(tuple(map(Layer, [*case["thickness_m"], None], *columns)))
    frequency, offset, real, imaginary = np.array(case["rows"]).T
    response = surface_response(profile, np.unique(frequency), np.unique(offset))
    np.testing.assert_allclose(response.ravel(), real + 1j * imaginary, rtol=1e-3)


def test_a_slow_load_gives_boussinesqs_settlement():
    ground = Layer(None, 200.0, 0.3, 1800.0, 0.01)
    offset = np.array([0.5, 2.0])
    response = surface_response(Profile((ground,)), np.array([0.002]), offset)[0]
    static = (1 - 0.3) / (2 * math.pi * ground.shear_modulus_pa * (1 + 0.02j) * offset)
    np.testing.assert_allclose(response, static, rtol=1e-3)


@given(st.floats(0.05, 0.95), st.floats(20, 20_000), st.integers(0, 1))
def test_cutting_a_layer_in_two_changes_nothing(share, frequency, index):
    layers = list(example_profile("asphalt").layers)
    whole = layers[index]
    parts = [replace(whole, thickness_m=whole.thickness_m * s) for s in (share, 1 - share)]
    cut = Profile(tuple(layers[:index] + parts + layers[index + 1 :]))
    at = np.array([frequency * (1 - 0.04j)]), np.array([0.3])
    np.testing.assert_allclose(
        surface_response(cut, *at), surface_response(Profile(tuple(layers)), *at), rtol=1e-5
    )


@pytest.fixture
def pavement_wavefield():
    frequency = np.geomspace(30, 15_000, 12) * (1 - 0.04j)
    return Wavefield(frequency, 300 / frequency.real**0.8, (120.0, 3000.0), 0.03)


def test_the_kernel_agrees_with_plain_numpy(pavement_wavefield):
    table = layer_table(example_profile("asphalt"))
    np.testing.assert_allclose(
        pavement_wavefield.response(table), numpy_response(pavement_wavefield, table), rtol=1e-6
    )


def test_derivatives_agree_with_finite_differences(pavement_wavefield):
    table = layer_table(example_profile("asphalt"))
    properties = np.argwhere(np.ones((3, 5)))
    response, derivatives = pavement_wavefield.linearised(table, properties)
    for (layer, column), derivative in zip(properties, derivatives, strict=True):
        step = np.zeros_like(table)
        step[layer, column] = 1e-4 * table[layer, column]
        up, down = (pavement_wavefield.response(table + sign * step) for sign in (1, -1))
        np.testing.assert_allclose(
            derivative / response, (up - down) / 2e-4 / response, rtol=0.01, atol=2e-3
        )


def test_apparent_velocity_on_soil_is_near_the_fundamental_mode():
    elastic = [replace(x, vs_stated_at_hz=None) for x in example_profile("soil").layers]
    profile, frequency = Profile(tuple(elastic)), np.geomspace(25, 200, 8)
    np.testing.assert_allclose(
        apparent_velocities(profile, frequency), modal_velocities(profile, frequency), rtol=0.04
    )


def test_apparent_velocity_on_a_pavement_reaches_the_asphalts_rayleigh_speed():
    profile = example_profile("asphalt")
    (velocity,) = apparent_velocities(profile, np.array([30_000.0]))
    stiffening = 3 ** (math.atan(0.08) / math.pi)
    assert velocity == pytest.approx(0.932 * profile.layers[0].vs_m_s * stiffening, rel=0.03)
