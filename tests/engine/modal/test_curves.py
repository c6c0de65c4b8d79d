import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.modal import Model, disba_velocities, random_case, referee, scanned_roots
from engine.errors import SaswError
from engine.modal import modal_velocities, rayleigh_velocities
from engine.profile import Layer, Profile


def model(*columns):
    return Model(*(np.array(column, dtype=float) for column in columns))


STIFF_CRUST = model([2, 4, 8], [180, 120, 180, 360], [360, 1000, 1400, 1400], [1800] * 4)
ONE_LAYER = model([1], [100, 200], [200, 400], [2000] * 2)
SIX_VS = np.array([194, 270, 367, 485, 603, 740])
SIX_LAYERS = model([2, 2.3, 2.5, 2.8, 6], SIX_VS, 2.5 * SIX_VS, [1900] * 6)
SATURATED = model([2], [150, 450], [1238, 1741], [1450, 1780])
MILD_REVERSAL = model([3, 3, 5], [250, 230, 300, 420], [500, 460, 600, 840], [1900] * 4)


def geopsy_blocks(text, heading):
    """The rows of numbers under each heading, Love modes left out."""
    return [
        np.array([line.split() for line in block.splitlines() if re.match(r"[\d.]+ +\d", line)])
        for block in text.split(heading)[1:]
        if "Love" not in block
    ]


def assert_matches_scan(layers, frequencies):
    ours = np.array([rayleigh_velocities(*layers, frequencies, mode) for mode in range(3)])
    for frequency, roots in zip(frequencies, ours.T, strict=True):
        np.testing.assert_allclose(roots, scanned_roots(layers, frequency, roots), rtol=1e-7)
    return ours


@pytest.mark.parametrize("layers", [1, 2, 200])
def test_uniform_ground_has_only_rayleighs_closed_form(layers):
    upper = [Layer(0.5, 200, 0.25, 1800)] * (layers - 1)
    profile = Profile((*upper, Layer(None, 200, 0.25, 1800)))
    frequencies = np.geomspace(0.01, 1e5, 15)
    expected = 200 * np.sqrt(2 - 2 / np.sqrt(3))
    np.testing.assert_allclose(modal_velocities(profile, frequencies), expected, rtol=1e-8)
    assert np.isnan(modal_velocities(profile, frequencies, mode=1)).all()


def test_matches_geopsy_on_a_hundred_models(shared_data):
    models, curves = (
        geopsy_blocks(next(shared_data.glob(f"formats/geopsy/tar1_*_{x}.txt")).read_text(), "# Lay")
        for x in ("gm", "dc")
    )
    assert len(models) == 100
    for table, curve in zip(models, curves, strict=True):
        thickness, vp, vs, density = table.astype(float).T
        frequency, slowness = curve.astype(float).T
        ours = rayleigh_velocities(thickness[:-1], vs, vp, density, frequency)
        np.testing.assert_allclose(ours, 1 / slowness, rtol=1e-5)


@pytest.mark.parametrize(("number", "layers", "modes"), [(0, ONE_LAYER, 3), (2, STIFF_CRUST, 4)])
def test_matches_the_published_higher_modes(shared_data, number, layers, modes):
    text = (shared_data / f"fem/model_{number}/mod{number}_dc.txt").read_text()
    curves = geopsy_blocks(text, "# Mode")
    assert len(curves) == modes
    for mode, curve in enumerate(curves):
        frequency, slowness = curve.astype(float).T
        ours = rayleigh_velocities(*layers, frequency, mode)
        np.testing.assert_allclose(ours, 1 / slowness, rtol=5e-4)


@pytest.mark.parametrize("layers", [STIFF_CRUST, SIX_LAYERS, SATURATED, MILD_REVERSAL])
@pytest.mark.parametrize("mode", [0, 1, 2])
def test_matches_disba(layers, mode):
    frequencies = np.geomspace(5, 100, 30)
    ours = rayleigh_velocities(*layers, frequencies, mode)
    assert mode > 1 or np.isfinite(ours).any()
    np.testing.assert_allclose(ours, disba_velocities(layers, frequencies, mode, 0.1), rtol=1e-5)


def test_no_root_is_missed_on_random_profiles():
    tallies = [referee(seed) for seed in range(48)]
    assert sum(tally["roots"] for tally in tallies) > 1000
    assert not any(tally["lost"] for tally in tallies)


def test_saturated_soil_on_a_stiff_base_matches_an_independent_determinant():
    assert np.isfinite(assert_matches_scan(SATURATED, np.linspace(5, 60, 12))[0]).all()


def test_a_pavement_has_a_mode_only_at_low_frequencies():
    pavement = model([0.12, 0.25], [1500, 400, 180], [2978, 794, 441], [2350, 2100, 1850])
    fundamental = assert_matches_scan(pavement, np.geomspace(1, 20_000, 12))[0]
    assert np.isfinite(fundamental[0])
    assert np.isnan(fundamental[-1])


def test_twin_buried_layers_give_two_roots_however_close():
    vs = np.array([400, 150, 400, 150, 400])
    twins = model([30, 3, 30, 3], vs, 2 * vs, [1900] * 5)
    single = model([30, 3], vs[:3], 2 * vs[:3], [1900] * 3)
    roots = [rayleigh_velocities(*twins, [100.0], mode)[0] for mode in range(4)]
    alone = [rayleigh_velocities(*single, [100.0], mode)[0] for mode in range(2)]
    np.testing.assert_allclose(roots, np.repeat(alone, 2), rtol=1e-7)


def test_backward_waves_are_roots_too():
    """A slab on soft soil on rock: the fundamental folds back, so one branch has three roots."""
    slab = model(
        [0.57, 0.125, 4.65],
        [1430, 860, 105, 2900],
        [2630, 1690, 330, 5640],
        [2350, 2100, 1850, 2400],
    )
    frequencies = np.linspace(8, 13, 51)
    wavenumbers = frequencies / assert_matches_scan(slab, frequencies)[1]
    assert np.count_nonzero(np.diff(wavenumbers) < 0) >= 2

    # Close to where the fold begins, its two roots lie within one step of the search.
    def slowest(frequency):
        return rayleigh_velocities(*slab, [frequency])[0]

    without, within = 8.0, 10.0
    for _ in range(18):
        middle = (without + within) / 2
        without, within = (without, middle) if slowest(middle) < 400 else (middle, within)
    first, second, _ = assert_matches_scan(slab, [without, within])[:, 1]
    assert first < second < 1.01 * first


@pytest.mark.parametrize("lowest", [1, 10, 20])
@pytest.mark.parametrize("mode", [0, 1, 3])
def test_the_band_and_its_direction_change_nothing(lowest, mode):
    whole = rayleigh_velocities(*SIX_LAYERS, np.arange(1, 101), mode)
    band = np.arange(lowest, 101)
    for frequencies in (band, band[::-1]):
        part = rayleigh_velocities(*SIX_LAYERS, frequencies, mode)
        np.testing.assert_allclose(part, whole[frequencies - 1], rtol=1e-8)


@given(st.integers(0, 10**6), st.lists(st.integers(0, 11), max_size=20), st.integers(0, 2))
def test_any_order_or_repeat_gives_the_values_of_single_frequencies(seed, picks, mode):
    layers, frequencies = random_case(seed)
    alone = [rayleigh_velocities(*layers, frequencies[[i]], mode)[0] for i in picks]
    together = rayleigh_velocities(*layers, frequencies[picks], mode)
    np.testing.assert_allclose(together, alone, rtol=1e-8)


@given(st.integers(0, 3), st.integers(0, 2), st.floats())
def test_no_trial_model_raises_or_hangs(column, row, value):
    layers = Model(*(values.copy() for values in STIFF_CRUST))
    layers[column][row] = value
    velocities = rayleigh_velocities(*layers, np.array([1e-3, 10, 1e6]))
    assert np.all(np.isnan(velocities) | ((velocities > 0) & (velocities <= 360)))
    assert 0 < value < np.inf or np.isnan(velocities).all()


@pytest.mark.parametrize("frequencies", [[0], [5, -1], [np.nan], [np.inf], [[1, 2]], ["x"]])
def test_bad_frequencies_are_refused(frequencies):
    with pytest.raises(SaswError, match="frequenc"):
        rayleigh_velocities(*ONE_LAYER, frequencies)


@pytest.mark.parametrize("mode", [-1, 0.5])
def test_bad_modes_are_refused(mode):
    with pytest.raises(SaswError, match="mode"):
        rayleigh_velocities(*ONE_LAYER, [10], mode)


def test_a_mode_beyond_all_others_does_not_exist():
    assert np.isnan(rayleigh_velocities(*ONE_LAYER, [10, 1e5], 10**30)).all()


def test_arrays_of_different_lengths_are_refused():
    with pytest.raises(SaswError, match="half-space"):
        rayleigh_velocities(*ONE_LAYER._replace(thickness_m=np.ones(2)), [10])


def test_importing_does_not_load_numba():
    code = "import sys, engine.modal; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
