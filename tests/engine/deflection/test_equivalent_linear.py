import math
from dataclasses import replace

import numpy as np
import pytest

from engine.deflection import (
    Darendeli,
    Load,
    Menq,
    NonlinearSettings,
    ReductionTable,
    compare_basins,
    deflection_basin,
    equivalent_linear_basin,
)
from engine.errors import SaswError
from engine.profile import Layer, Profile
from tests.engine.deflection.fm2001 import POUND, site

ROAD = site(1, "after")
DROP = Load(5000 * POUND, 0.15)
TABLE = ReductionTable((1e-5, 1e-3, 1e-1), (1.0, 0.6, 0.2))


def test_published_check_values():
    assert Darendeli().modulus_ratio(1e-4, 101_325) == pytest.approx(0.761, abs=5e-4)
    assert Menq(10).modulus_ratio(1e-4, 101_325) == pytest.approx(0.721, abs=5e-4)


def test_plasticity_and_confinement_delay_softening():
    assert Darendeli(40, 2).modulus_ratio(1e-3, 1e5) > Darendeli(40).modulus_ratio(1e-3, 1e5)
    for curve in (Darendeli(), Menq()):
        assert curve.modulus_ratio(1e-3, 4e5) > curve.modulus_ratio(1e-3, 1e4)


def test_a_table_is_straight_in_log_strain_and_level_beyond():
    ratios = [TABLE.modulus_ratio(strain, 1e5) for strain in (0, 1e-4, 1)]
    assert ratios == pytest.approx([1.0, 0.8, 0.2])


def test_a_light_load_stays_linear():
    basin = equivalent_linear_basin(ROAD, Load(1.0, 0.15), [0, 0.6])
    assert basin.deflection_m == pytest.approx(basin.linear_deflection_m, rel=0.002)


def test_the_moduli_agree_with_the_strains_they_cause():
    basin = equivalent_linear_basin(ROAD, DROP, [0, 1.5], NonlinearSettings(TABLE, TABLE))
    assert basin.converged and not basin.warnings
    unbound = basin.depth_m > ROAD.tops_m[2]
    wanted = [TABLE.modulus_ratio(strain, 0) for strain in basin.shear_strain[unbound].ravel()]
    assert basin.modulus_ratio[unbound].ravel() == pytest.approx(wanted, rel=0.006)
    assert np.all(basin.modulus_ratio[~unbound] == 1)
    near, far = basin.deflection_m / basin.linear_deflection_m
    assert near > 1.2 > far > 0.95


def test_a_level_curve_is_a_softer_linear_layer():
    quarter = ReductionTable((1e-9, 1.0), (0.25, 0.25))
    settings = NonlinearSettings(None, None, layers=((0, quarter),), tolerance=1e-6)
    top, *rest = ROAD.layers
    softer = Profile((replace(top, vs_m_s=top.vs_m_s / 2), *rest))
    found = equivalent_linear_basin(ROAD, DROP, [0], settings).deflection_m
    assert found == pytest.approx(deflection_basin(softer, DROP, [0]), rel=1e-5)


def test_the_result_hardly_depends_on_how_the_ground_is_layered():
    ground = Layer(None, 200, 0.35, 1900)
    sliced = Profile((*[replace(ground, thickness_m=0.04)] * 20, ground))
    whole, cut = (
        equivalent_linear_basin(p, DROP, [0], NonlinearSettings(subgrade=TABLE)).deflection_m
        for p in (Profile((ground,)), sliced)
    )
    assert whole == pytest.approx(cut, rel=0.01)


def test_confinement_stiffens_only_when_asked():
    plain, stiffened = (
        equivalent_linear_basin(ROAD, DROP, [0], NonlinearSettings(stress_exponent=exponent))
        for exponent in (0.0, 0.5)
    )
    assert stiffened.converged and stiffened.deflection_m < plain.deflection_m


def test_the_floor_and_strains_beyond_the_curves_are_told():
    text = " ".join(equivalent_linear_basin(ROAD, Load(15000 * POUND, 0.15), [0]).warnings)
    assert "floor of 10 kPa" in text and "end of the reduction curve" in text


def test_basins_are_compared_without_a_failed_sensor():
    found = compare_basins([0, 0.3, 0.6], [4e-4, math.nan, 1e-4], [3e-4, 2e-4, 1e-4])
    assert found.offset_m.tolist() == [0, 0.6]
    assert found.difference == pytest.approx([-0.25, 0])
    assert found.rms_difference == pytest.approx(0.25 / math.sqrt(2))


@pytest.mark.parametrize(
    "call",
    [
        lambda: Darendeli(-1),
        lambda: Menq(0.5),
        lambda: ReductionTable((1e-3, 1e-4), (1, 0.5)),
        lambda: ReductionTable((1e-4, 1e-3), (0.5, 1)),
        lambda: ReductionTable((1e-4,), (1,)),
        lambda: NonlinearSettings(min_mean_stress_pa=0),
        lambda: equivalent_linear_basin(ROAD, DROP, [0], NonlinearSettings(layers=((8, None),))),
        lambda: compare_basins([0, 1], [1e-4], [1e-4]),
        lambda: compare_basins([0], [0.0], [1e-4]),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(SaswError):
        call()
