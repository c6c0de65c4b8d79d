"""What the shared capture flow asks of each family of instruments."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar

import numpy as np

from devices.digitizer import Acquisition, DeviceError
from devices.visa.link import Link
from engine.arrays import FloatArray

OVERSAMPLING = 8
"""An oscilloscope has no anti-alias filter, so it samples this much faster than the span needs."""
HALF_SCREEN_DIVISIONS = 4


class Status(Enum):
    BUSY = auto()
    ARMED = auto()
    STOPPED = auto()


@dataclass(frozen=True, eq=False)
class Trace:
    volts: FloatArray
    interval_s: float
    start_s: float
    overloaded: bool = False
    has_gaps: bool = False


@dataclass(frozen=True)
class Timebase:
    sample_rate_hz: float
    duration_s: float


class Dialect(ABC):
    """Channels are numbered from 1 here, as on the panel. Setters return what they read back."""

    identity: ClassVar[str]
    """A pattern for the 'MAKER,MODEL' that the instrument gives, in capitals."""
    range_limits_v: ClassVar[tuple[float, float]] = (0.008, 40.0)
    supplies_icp: ClassVar[bool] = False

    def __init__(self, link: Link, model: str, firmware: str) -> None:
        self.link, self.model, self.firmware = link, model, firmware

    @property
    def inputs(self) -> int:
        """Oscilloscopes end their model number with it."""
        digits = re.search(r"\d+", self.model)
        return 4 if digits and digits[0].endswith("4") else 2

    @abstractmethod
    def set_inputs(self, used: int, coupling: str, icp: Sequence[int]) -> None:
        """Switch on the first `used` channels, at 1x and with no offset."""

    @abstractmethod
    def set_timebase(self, acquisition: Acquisition) -> Timebase: ...

    @abstractmethod
    def set_range(self, channel: int, range_v: float) -> float | None:
        """At least plus and minus `range_v`. None where the range cannot be known."""

    @abstractmethod
    def set_trigger(self, channel: int, level_v: float) -> None:
        """On the slope that leads away from zero."""

    def hold_trigger(self, channel: int, range_v: float) -> None:
        """Keep the instrument armed until `force`, so that the record is known to be new."""
        self.set_trigger(channel, range_v)

    @abstractmethod
    def start(self) -> None:
        """Begin a single capture."""

    @abstractmethod
    def status(self) -> Status: ...

    @abstractmethod
    def force(self, channel: int) -> None: ...

    @abstractmethod
    def fetch(self, channel: int) -> Trace: ...

    def errors(self) -> list[str]:
        """Empty the error queue."""
        found: list[str] = []
        while len(found) < 32 and not re.match(r"[+-]?0\b", reply := self.link.ask(":SYST:ERR?")):
            found.append(reply)
        return found

    def release(self) -> None:  # noqa: B027
        """Leave the instrument safe to rewire."""

    def confirm(self, query: str, expected: float, setting: str) -> None:
        """For a setting that would spoil the record if it were rounded or ignored."""
        actual = self.link.number(query)
        if not math.isclose(actual, expected, rel_tol=0.02, abs_tol=1e-9):
            raise DeviceError(
                f"The {self.model} kept its {setting} at {actual:g} in place of {expected:g}. "
                "Restore its default setup on the panel, then retry."
            )

    def decode(self, payload: bytes, dtype: str) -> FloatArray:
        if len(payload) % np.dtype(dtype).itemsize:
            raise self.link.nonsense("a block that ends inside a sample")
        return np.frombuffer(payload, dtype).astype(np.float64)

    def require_points(self, received: int, expected: float) -> None:
        if received != expected or not received:
            raise DeviceError(
                f"The {self.model} sent {received} of the record's {expected:.0f} samples. "
                "Retry, and strike again."
            )


def knob_step(value: float) -> float:
    """The next of 1, 2, 5, 10 and so on."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value * (1 - 1e-9))


def memory_depth(acquisition: Acquisition, screen_s: float, depths: Sequence[int]) -> int:
    """The smallest that oversamples the span, since every point has to be transferred."""
    wanted = OVERSAMPLING * acquisition.min_sample_rate_hz * screen_s
    return next((depth for depth in depths if depth >= wanted), depths[-1])
