"""A found profile against the true one."""

from dataclasses import dataclass

import numpy as np

from engine.profile import Bounds, Profile


@dataclass(frozen=True)
class Value:
    name: str
    truth: float
    found: float
    bounds: Bounds

    @property
    def error(self) -> float:
        return abs(self.found / self.truth - 1)

    @property
    def outside(self) -> float:
        """How far the truth lies beyond the bounds, as a fraction of itself."""
        return max(self.bounds[0] / self.truth - 1, 1 - self.bounds[1] / self.truth, 0.0)


def paired_values(truth: Profile, found: Profile) -> list[Value]:
    """Layer by layer. Where the counts differ, each true layer meets the one at its middle."""
    tops = truth.tops_m
    middles = np.append((tops[:-1] + tops[1:]) / 2, 1.5 * tops[-1])
    same = len(truth.layers) == len(found.layers)
    values = []
    for index, true in enumerate(truth.layers):
        layer = found.layers[index] if same else found.layer_at(middles[index])
        if true.thickness_m and layer.thickness_m and layer.thickness_bounds_m:
            values.append(
                Value(
                    f"h{index + 1}", true.thickness_m, layer.thickness_m, layer.thickness_bounds_m
                )
            )
        elif true.thickness_m:
            values.append(Value(f"h{index + 1}", true.thickness_m, np.inf, (np.inf, np.inf)))
        values.append(
            Value(f"vs{index + 1}", true.vs_m_s, layer.vs_m_s, layer.vs_bounds_m_s or (0, 0))
        )
    return values


def is_right(values: list[Value], pavement: bool) -> bool:
    allowed = {"h1": 0.03, "vs1": 0.02} if pavement else {}
    return all(value.error <= allowed.get(value.name, 0.10) for value in values)


def is_confident_error(values: list[Value], found: Profile) -> bool:
    wrong_top = any(value.error > 0.10 for value in values if value.name in ("h1", "vs1"))
    return found.verdict == "good" and (wrong_top or any(value.outside > 0.25 for value in values))
