"""Damped least squares by singular value decomposition (Yuan and Nazarian, equations 5 to 10).

The unknowns are logarithms, kept within their limits. The loss is Cauchy's, so that a stray
observation cannot pull the profile, and what is expected of each unknown joins in as extra rows.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import BoolArray, FloatArray
from engine.inversion.data import Data
from engine.inversion.layering import Layering, properties_of
from engine.layer_table import NO_PROPERTIES, VP_OVER_VS, VS

CAUCHY_WIDTH = 2.4
"""In standard deviations: 95 % as efficient as least squares where errors are normal."""

_LONGEST_STEP = 0.6
_SHARED_SCALE = 100.0


@dataclass(frozen=True, eq=False)
class Objective:
    data: Data
    tolerance: float | FloatArray
    redundancy: float = 1.0
    """How many observations repeat each independent error."""


@dataclass(frozen=True, eq=False)
class Fit:
    layering: Layering
    logs: FloatArray
    shared: FloatArray
    """The size of each of the data's systematic errors, in its standard deviations."""
    residual: FloatArray
    cost: float
    """Twice the negative log posterior: differences are read like those of chi-squared."""
    slopes: FloatArray | None = None
    """Layers by columns by observations: the derivatives that were last computed."""


class _Problem:
    """One layering against one objective, with the unknowns in `moving` as a flat vector."""

    def __init__(self, objective: Objective, layering: Layering, moving: BoolArray) -> None:
        self.data, self.layering, self.moving = objective.data, layering, moving
        self.inverse_sigma = 1 / objective.data.sigma(objective.tolerance)
        self.weight = 1 / objective.redundancy
        self.count = int(moving.sum())
        shared = len(self.data.systematic)
        self.lower = np.concatenate([layering.lower[moving], np.full(shared, -np.inf)])
        self.upper = np.concatenate([layering.upper[moving], np.full(shared, np.inf)])
        self.stiffness = np.diag(np.concatenate([1 / layering.spread[moving], np.ones(shared)]))
        is_vs = np.zeros((len(layering), *moving.shape))
        is_vs[:, :, VS] = np.eye(len(layering))
        self.step_rows = np.pad(np.diff(is_vs[:, moving], axis=0), [(0, 0), (0, shared)])

    def _steps(self, logs: FloatArray) -> tuple[FloatArray, FloatArray]:
        step = logs[1:, VS] - logs[:-1, VS]
        return step, 1 / np.where(step > 0, self.layering.steps[:, 0], self.layering.steps[:, 1])

    def evaluate(
        self, logs: FloatArray, shared: FloatArray, fresh: BoolArray | None, old: FloatArray | None
    ) -> Fit:
        """Computes the derivatives named in `fresh`, and takes the rest from `old`."""
        layering, slopes = self.layering, old
        if fresh is None:
            residual = self.data.forward(layering.table(logs), NO_PROPERTIES)[0]
        else:
            residual, slopes = self._linearised(logs, fresh, old)
        residual = residual + shared @ self.data.systematic
        scaled = residual * self.inverse_sigma / CAUCHY_WIDTH
        step, inverse_spread = self._steps(logs)
        cost = (
            self.weight * CAUCHY_WIDTH**2 * np.log1p(scaled * scaled).sum()
            + (((logs - layering.expected) / layering.spread) ** 2).sum()
            + ((step * inverse_spread) ** 2).sum()
            + shared @ shared
        )
        return Fit(layering, logs, shared, residual, cost if cost < math.inf else math.inf, slopes)

    def _linearised(
        self, logs: FloatArray, fresh: BoolArray, old: FloatArray | None
    ) -> tuple[FloatArray, FloatArray]:
        layering, wanted = self.layering, fresh.copy()
        if layering.is_wet:
            wet = layering.wetness(logs) * (layering.water_stiffening(logs) > 0) * fresh[:, VS]
            wanted[:, VP_OVER_VS] |= wet > 0
        residual, computed = self.data.forward(layering.table(logs), properties_of(wanted))
        slopes = np.zeros((*logs.shape, len(residual))) if old is None else old.copy()
        slopes[wanted] = computed
        if layering.is_wet:  # water fixes Vp, so Vp / Vs falls as Vs rises
            slopes[:, VS] -= wet[:, None] * slopes[:, VP_OVER_VS]
            slopes[:, VP_OVER_VS] *= 1 - wet[:, None]
        return residual, slopes

    def system(self, fit: Fit) -> tuple[FloatArray, FloatArray]:
        """The weighted matrix of derivatives, and the weighted residuals."""
        assert fit.slopes is not None
        scaled = fit.residual * self.inverse_sigma / CAUCHY_WIDTH
        weight = self.inverse_sigma * np.sqrt(self.weight / (1 + scaled * scaled))
        step, inverse_spread = self._steps(fit.logs)
        surprise = ((fit.logs - self.layering.expected) / self.layering.spread)[self.moving]
        observed = np.concatenate([fit.slopes[self.moving], self.data.systematic]) * weight
        matrix = np.concatenate(
            [observed.T, self.stiffness, self.step_rows * inverse_spread[:, None]]
        )
        right = np.concatenate([fit.residual * weight, surprise, fit.shared, step * inverse_spread])
        return matrix, right


def evaluate(objective: Objective, layering: Layering, trials: list[FloatArray]) -> list[Fit]:
    """The cost of each trial, with no fitting."""
    problem = _Problem(objective, layering, layering.structure)
    shared = np.zeros(len(objective.data.systematic))
    return [problem.evaluate(logs, shared, None, None) for logs in trials]


def refine(
    objective: Objective,
    start: Fit,
    moving: BoolArray,
    iterations: int,
    settled: float = 0.05,
    reuse_slopes: bool = False,
) -> Fit:
    """Stops early when a step gains less than `settled`. The derivatives by assumed properties
    change slowly, so they are computed once or, with `reuse_slopes`, taken from the start.
    """
    layering = start.layering
    problem = _Problem(objective, layering, moving)
    structure = moving & layering.structure
    same_errors = len(start.shared) == len(objective.data.systematic)
    shared = start.shared if same_errors else np.zeros(len(objective.data.systematic))
    old = start.slopes if reuse_slopes else None
    fit = problem.evaluate(start.logs, shared, structure if reuse_slopes else moving, old)
    damping = 1.0
    for _ in range(iterations if len(problem.lower) and fit.cost < math.inf else 0):
        unknowns = np.concatenate([fit.logs[moving], fit.shared])
        step, promised, damping = _marquardt_step(problem, fit, unknowns, damping)
        if promised < settled:
            break
        unknowns = np.minimum(np.maximum(unknowns + step, problem.lower), problem.upper)
        logs = fit.logs.copy()
        logs[moving] = unknowns[: problem.count]
        trial = problem.evaluate(logs, unknowns[problem.count :], structure, fit.slopes)
        if trial.cost < fit.cost:
            fit, damping = trial, damping / 5
        else:
            damping = max(
                5 * damping, 2 * promised / (step[: problem.count] ** 2).sum().clip(1e-12)
            )
    return fit


def _marquardt_step(
    problem: _Problem, fit: Fit, unknowns: FloatArray, damping: float
) -> tuple[FloatArray, float, float]:
    """The step, the fall in cost that it promises, and the damping that kept it short enough."""
    matrix, right = problem.system(fit)
    downhill = -(right @ matrix)
    pressed = np.where(downhill > 0, unknowns >= problem.upper, unknowns <= problem.lower)
    matrix[:, pressed] = 0
    # The shared errors enter linearly, and need no damping to speak of.
    matrix[:, problem.count :] *= _SHARED_SCALE
    u, singular, vt = np.linalg.svd(np.nan_to_num(matrix), full_matrices=False)
    along = -(right @ u)
    while True:
        gain = singular / (singular**2 + damping)
        step = (gain * along) @ vt
        if np.abs(step).max() <= _LONGEST_STEP:
            step[problem.count :] *= _SHARED_SCALE
            return step, float(along**2 @ (1 - (1 - gain * singular) ** 2)), damping
        damping = 3 * damping + 1


def covariance(objective: Objective, fit: Fit) -> FloatArray:
    """Of the free unknowns, with the fit taken as linear. Their order is that of `logs[free]`."""
    problem = _Problem(objective, fit.layering, fit.layering.free)
    _, singular, vt = np.linalg.svd(problem.system(fit)[0], full_matrices=False)
    return np.asarray((vt.T / singular**2 @ vt)[: problem.count, : problem.count])


def occam_cost(objective: Objective, fit: Fit) -> float:
    """Twice the logarithm of how much the data have narrowed the unknowns."""
    matrix = _Problem(objective, fit.layering, fit.layering.free).system(fit)[0]
    expectations = matrix[len(fit.residual) :]
    after, before = (np.linalg.slogdet(rows.T @ rows).logabsdet for rows in (matrix, expectations))
    return float(after - before)
