"""Inverting a soil curve, against evodcinv's particle swarm (cpso, 50 x 100)."""

import contextlib
import io

import numpy as np

from benchmarks.timing import best_times, print_row
from engine.analysis import invert_curve
from engine.curve import Curve
from engine.modal import modal_velocities
from engine.profile import Layer, Profile, poisson_from_vp
from engine.settings import InversionSettings

SITES = {
    "3 layers": [(2.0, 140.0), (5.0, 220.0), (None, 380.0)],
    "4 layers": [(1.5, 120.0), (3.0, 180.0), (6.0, 280.0), (None, 450.0)],
    "4 layers, soft one buried": [(2.0, 180.0), (3.0, 140.0), (6.0, 250.0), (None, 400.0)],
}
SCATTER = 0.01


def with_evodcinv(curve: Curve, layers: int, seed: int = 0) -> Profile:
    if not hasattr(np, "Inf"):  # evodcinv still uses the name that NumPy 2 dropped
        setattr(np, "Inf", np.inf)  # noqa: B010
    with contextlib.redirect_stderr(io.StringIO()):  # its progress bar keeps the stream it finds
        import evodcinv

    model = evodcinv.EarthModel()
    for _ in range(layers):
        model.add(evodcinv.Layer([0.0005, 0.012], [0.08, 0.7], [0.26, 0.40]))
    swarm = {"popsize": 50, "maxiter": 100, "seed": seed}
    model.configure(optimizer="cpso", misfit="rmse", density=lambda _: 1.85, optimizer_args=swarm)
    order = np.argsort(-curve.frequency_hz)
    target = evodcinv.Curve(1 / curve.frequency_hz[order], curve.velocity_m_s[order] / 1000)
    best = 1000 * model.invert([target]).model
    return Profile(
        tuple(
            Layer(h if index < layers - 1 else None, vs, poisson_from_vp(vs, vp), density)
            for index, (h, vp, vs, density) in enumerate(best)
        )
    )


def compare(label: str, layers: list[tuple[float | None, float]]) -> None:
    truth = Profile(tuple(Layer(thickness, vs, 0.33, 1850.0) for thickness, vs in layers))
    frequency_hz = np.geomspace(5, 80, 30)
    scatter = np.random.default_rng(0).normal(1, SCATTER, len(frequency_hz))
    curve = Curve(frequency_hz, modal_velocities(truth, frequency_hz) * scatter)
    calls = {
        "ours, with bounds": lambda: invert_curve(
            curve, "soil", InversionSettings(layers=len(layers))
        ),
        "evodcinv": lambda: with_evodcinv(curve, len(layers)),
    }
    print_row(label, best_times(calls, rounds=2))
    ours = rms_misfit(calls["ours, with bounds"](), curve)
    theirs = sorted(rms_misfit(with_evodcinv(curve, len(layers), seed), curve) for seed in range(5))
    print(f"  rms misfit, m/s: ours {ours:.2f}, evodcinv's best of five seeds {theirs[0]:.2f}")


def rms_misfit(profile: Profile, curve: Curve) -> float:
    velocity = modal_velocities(profile, curve.frequency_hz)
    # evodcinv follows a mode that leaks into the half-space; here it runs at that one's Vs.
    residual = np.nan_to_num(velocity, nan=profile.layers[-1].vs_m_s) - curve.velocity_m_s
    return float(np.sqrt(np.mean(residual**2)))


def main() -> None:
    for label, layers in SITES.items():
        compare(label, layers)


if __name__ == "__main__":
    main()
