"""Fitting a curve that comes without records: by a mode on soil, by apparent velocity on a road."""

import math

import numpy as np

from engine.arrays import FloatArray, IntArray
from engine.curve import Curve
from engine.inversion.data import Data, Evidence, Forward
from engine.layer_table import DENSITY, THICKNESS, VP_OVER_VS, VS
from engine.materials import Site
from engine.modal import rayleigh_partials, rayleigh_velocities
from engine.profile import Bounds

_MOST_POINTS = 80
_COARSE_POINTS = 24
_INDEPENDENT_POINTS_PER_OCTAVE = 5
"""A curve's stated scatter is shared by its neighbours: it comes from the same few setups."""
_DENSITY_CHANGE = 0.01


def curve_evidence(curve: Curve, site: Site) -> Evidence:
    whole, few = _thinned(curve, _MOST_POINTS), _thinned(curve, _COARSE_POINTS)
    if site == "soil":
        fine = _data(whole, _modal(whole))
        return Evidence(_data(few, _modal(few)), lambda _: fine, usual_tolerance=0.02)
    searched = (0.45 * float(curve.velocity_m_s.min()), 1.2 * float(curve.velocity_m_s.max()))
    return Evidence(
        _data(few, _apparent(few, searched, coarse=True)),
        lambda velocities: _data(whole, _apparent(whole, velocities, coarse=False)),
        usual_tolerance=0.01,
    )


def _thinned(curve: Curve, most: int) -> Curve:
    """In order of frequency; a longer curve by the medians of even steps in log frequency."""
    order = np.argsort(curve.frequency_hz, kind="stable")
    std = np.zeros(len(curve)) if curve.std_m_s is None else np.nan_to_num(curve.std_m_s)
    points = np.column_stack([curve.frequency_hz, curve.velocity_m_s, std])[order]
    if len(points) > most:
        log_hz = np.log(points[:, 0])
        starts = np.unique(np.searchsorted(log_hz, np.linspace(log_hz[0], log_hz[-1], most)))[1:]
        points = np.array([np.median(part, axis=0) for part in np.split(points, starts)])
    frequency_hz, velocity, std = np.ascontiguousarray(points.T)
    return Curve(frequency_hz, velocity, std)


def _data(curve: Curve, forward: Forward) -> Data:
    count = len(curve)
    noise = np.zeros(count) if curve.std_m_s is None else curve.std_m_s / curve.velocity_m_s
    octaves = math.log2(curve.wavelength_m.max() / curve.wavelength_m.min())
    redundancy = count / (1 + _INDEPENDENT_POINTS_PER_OCTAVE * octaves)
    group = np.zeros(count, dtype=np.int64)
    nothing = np.empty((0, count))
    return Data(
        forward, curve.frequency_hz, group, noise, np.ones(count), nothing, max(redundancy, 1)
    )


def _modal(curve: Curve) -> Forward:
    frequency_hz, observed = curve.frequency_hz, np.log(curve.velocity_m_s)

    def forward(table: FloatArray, properties: IntArray) -> tuple[FloatArray, FloatArray]:
        thickness, vs, density = table[:-1, THICKNESS], table[:, VS], table[:, DENSITY]
        vp = vs * table[:, VP_OVER_VS]
        velocity = rayleigh_velocities(thickness, vs, vp, density, frequency_hz)
        # Where the mode would leak into the half-space, it is taken to run at that one's Vs.
        leaks = np.isnan(velocity)
        residual = np.log(np.where(leaks, vs[-1], velocity)) - observed
        if not len(properties):
            return residual, np.empty((0, len(residual)))
        by_h, by_vs, by_vp = rayleigh_partials(thickness, vs, vp, density, frequency_hz, velocity)
        slopes = np.zeros((*table.shape, len(velocity)))
        slopes[:-1, THICKNESS] = (by_h * thickness).T
        slopes[:, VP_OVER_VS] = (by_vp * vp).T
        slopes[:, VS] = (by_vs * vs).T + slopes[:, VP_OVER_VS]
        for layer in properties[properties[:, 1] == DENSITY, 0]:
            denser = density * np.where(np.arange(len(vs)) == layer, 1 + _DENSITY_CHANGE, 1)
            changed = rayleigh_velocities(thickness, vs, vp, denser, frequency_hz)
            slopes[layer, DENSITY] = (changed - velocity) / _DENSITY_CHANGE
        slopes /= velocity
        slopes[np.isnan(slopes)] = 0
        slopes[-1, VS, leaks] = 1
        return residual, slopes[properties[:, 0], properties[:, 1]]

    return forward


def _apparent(curve: Curve, velocities: Bounds, coarse: bool) -> Forward:
    from engine.wavefield import ApparentVelocity

    step = 0.05 if coarse else 0.025
    model = ApparentVelocity(curve.frequency_hz, curve.wavelength_m, velocities, step)

    def forward(table: FloatArray, properties: IntArray) -> tuple[FloatArray, FloatArray]:
        excess, derivative = model.excess_lags(table, properties)
        return -excess.mean(axis=1), -derivative.mean(axis=2)

    return forward
