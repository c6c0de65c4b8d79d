"""The one test of whether two values differ: their 95 % bounds do not overlap."""

from dataclasses import dataclass
from typing import Literal

from engine.profile import Bounds

Outcome = Literal["lower", "higher", "within bounds", "no bounds", "near interface", "unresolved"]
"""How the other value stands to the reference. Only the first two claim a change."""


@dataclass(frozen=True)
class Difference:
    reference: float
    other: float
    outcome: Outcome

    @property
    def relative(self) -> float:
        """(other - reference) / reference, as in Nazarian, Stokoe and Briggs, table 3."""
        return self.other / self.reference - 1

    @property
    def exceeds_bounds(self) -> bool:
        return self.outcome in ("lower", "higher")


def difference(
    reference: float, reference_bounds: Bounds | None, other: float, other_bounds: Bounds | None
) -> Difference:
    """A value with no bounds is taken as exact, provided that the other has some."""
    if reference_bounds is None and other_bounds is None:
        return Difference(reference, other, "no bounds")
    spans = reference_bounds or (reference, reference), other_bounds or (other, other)
    if overlap(*spans):
        return Difference(reference, other, "within bounds")
    return Difference(reference, other, "lower" if other < reference else "higher")


def overlap(first: Bounds, second: Bounds) -> bool:
    """Bounds that touch but for rounding overlap."""
    return max(first[0], second[0]) <= min(first[1], second[1]) * (1 + 1e-9)
