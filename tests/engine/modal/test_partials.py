import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.modal import random_case
from engine.errors import SaswError
from engine.modal import rayleigh_partials, rayleigh_velocities


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("mode", [0, 1])
def test_partials_match_finite_differences(seed, mode):
    model, frequencies = random_case(seed)
    roots = rayleigh_velocities(*model, frequencies, mode)
    for kind, partials in enumerate(rayleigh_partials(*model, frequencies, roots)):
        assert partials.shape == (len(frequencies), len(model[kind]))
        for layer, value in enumerate(model[kind]):
            moved = []
            for factor in (1 + 1e-6, 1 - 1e-6):
                trial = [values.copy() for values in model]
                trial[kind][layer] *= factor
                moved.append(rayleigh_velocities(*trial, frequencies, mode))
            expected = (moved[0] - moved[1]) / 2e-6 / roots
            found = partials[:, layer] * value / roots
            np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-5)


@given(st.integers(0, 10**6), st.integers(0, 2))
def test_scaling_all_lengths_and_speeds_scales_the_root(seed, mode):
    model, frequencies = random_case(seed)
    roots = rayleigh_velocities(*model, frequencies, mode)
    partials = rayleigh_partials(*model, frequencies, roots)
    total = sum(partial @ values for partial, values in zip(partials, model[:3], strict=True))
    np.testing.assert_allclose(total, roots, rtol=1e-5)


def test_a_deeply_trapped_mode_depends_on_its_own_layer():
    vs = np.array([500.0, 100, 600])
    model = np.array([80.0, 5]), vs, 2 * vs, np.full(3, 1900.0)
    roots = rayleigh_velocities(*model, [500.0])
    _, by_vs, _ = rayleigh_partials(*model, [500.0], roots)
    np.testing.assert_allclose(by_vs, [[0, 1, 0]], atol=2e-3)


def test_a_half_space_alone_has_no_thickness():
    model = [], [200.0], [400.0], [1800.0]
    roots = rayleigh_velocities(*model, [10.0])
    by_thickness, by_vs, by_vp = rayleigh_partials(*model, [10.0], roots)
    assert by_thickness.shape == (1, 0)
    assert 200 * by_vs[0, 0] + 400 * by_vp[0, 0] == pytest.approx(roots[0])


def test_a_bad_model_gives_nan():
    partials = rayleigh_partials([-1], [100, 200], [200, 400], [1800, 1800], [10], [150])
    assert all(np.isnan(partial).all() for partial in partials)


def test_each_frequency_needs_a_velocity():
    with pytest.raises(SaswError, match="differ in number"):
        rayleigh_partials([1], [100, 200], [200, 400], [1800, 1800], [10, 20], [150])
