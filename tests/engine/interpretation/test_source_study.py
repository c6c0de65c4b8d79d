import numpy as np
import pytest

from engine.interpretation import study_sources
from engine.results import PairSpectra

FOOT = 0.3048
HZ = np.arange(0, 8000.0)
HAMMERS = ["4 oz", "8 oz", "16 oz", "40 oz", "128 oz"]
# Hiltunen's tables 8.4 and E.6 to E.9, to the nearest hertz: by spacing in feet, then hammer.
SEMTA = {
    0.5: [(100, 6375), (100, 6012), (87, 5950), (75, 5300), (62, 5250)],
    1: [(109, 5320), (70, 4844), (78, 4875), (47, 3273), (31, 3438)],
    2: [(39, 292), (38, 275), (32, 275), (32, 215), (30, 184)],
    4: [(65, 279), (40, 280), (35, 275), (31, 236), (30, 185)],
    8: [(74, 207), (71, 211), (66, 130), (44, 132), (44, 122)],
}


def spectra(near, spacing, *bands):
    usable = np.zeros(len(HZ), dtype=bool)
    for low, high in bands:
        usable[low : high + 1] = True
    ones = np.ones_like(HZ)
    return PairSpectra(
        (0, 1), near, near + spacing, True, HZ, ones, ones, ones + 0j, ones, usable, 5, False
    )


def test_hiltunens_lightest_and_heaviest_hammers_suffice():
    entries = [
        (hammer, spectra(feet * FOOT, feet * FOOT, band))
        for feet, bands in SEMTA.items()
        for hammer, band in zip(HAMMERS, bands, strict=True)
    ]
    study = study_sources(entries)
    assert study.sufficient_hammers == ("4 oz", "128 oz")
    table = [[useful.band for _, useful in each.by_hammer] for each in study.spacings]
    assert table == list(SEMTA.values())
    assert study_sources(entries, tolerance=0).sufficient_hammers == ("4 oz", "8 oz", "128 oz")


def test_table_7_5_by_source_distance():
    bands = [(112, 5800), (125, 5875), (887, 5900), (1000, 5950), (1000, 5000), (1050, 4100)]
    entries = [("4 oz", spectra(i * FOOT / 4, FOOT / 2, b)) for i, b in enumerate(bands, 1)]
    (study,) = study_sources(entries[::-1]).spacings
    assert [d / study.spacing_m for d, _ in study.by_distance] == pytest.approx(np.arange(1, 7) / 2)
    assert [useful.band for _, useful in study.by_distance] == bands
    assert study.by_hammer[0][1].band == (112, 5950)
    assert len(study.by_hammer_and_distance) == 6


def test_a_gap_needs_a_hammer_and_a_stray_line_does_not():
    entries = [
        ("wide", spectra(1, 1, (50, 400), (900, 7999))),
        ("filler", spectra(1, 1, (300, 1000))),
        ("stray", spectra(1, 1, (10, 11))),
    ]
    study = study_sources(entries)
    assert study.sufficient_hammers == ("wide", "filler")
    ranges = dict(study.spacings[0].by_hammer)
    assert ranges["wide"].limited_by_span and not ranges["filler"].limited_by_span
    assert ranges["stray"].band is None


def test_the_smallest_set_is_not_the_greedy_one():
    bands = {"low": (100, 1000), "middle": (120, 6000), "high": (900, 7000)}
    entries = [(name, spectra(1, 1, band)) for name, band in bands.items()]
    assert study_sources(entries).sufficient_hammers == ("low", "high")


def test_nothing_useful_needs_no_hammer():
    assert study_sources([]).spacings == ()
    assert study_sources([("a", spectra(1, 1))]).sufficient_hammers == ()
