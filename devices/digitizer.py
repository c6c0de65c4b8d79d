"""What every source of records looks like from outside."""

from dataclasses import dataclass
from typing import Protocol

from engine.errors import SaswError
from engine.record import Geometry, Record

SAMPLES_PER_CYCLE = 2.56
"""Sample rate over span, as on an FFT analyser."""


class DeviceError(SaswError):
    """The device failed or is missing. Closing it and configuring it again reconnects."""


@dataclass(frozen=True)
class Acquisition:
    """How a setup's records are to be taken."""

    geometry: Geometry
    """It has one entry for each channel. The simulator computes its records from it."""
    span_hz: float
    duration_s: float
    hammer: str = "sledge"
    trigger_channel: int = 0
    pre_trigger: float = 0.1
    """The fraction of the record that lies before the trigger."""

    @property
    def channels(self) -> int:
        return len(self.geometry.receivers_m)

    @property
    def min_sample_rate_hz(self) -> float:
        return SAMPLES_PER_CYCLE * self.span_hz


class Digitizer(Protocol):
    """Used from one thread at a time. Every call but `close` may raise DeviceError."""

    @property
    def name(self) -> str:
        """What it is, for the screen and the report."""

    def configure(self, acquisition: Acquisition) -> Acquisition:
        """Connect if need be and set up. Returns what the device really does."""

    def arm(self) -> None:
        """Forget any earlier record. Returns once a blow would be caught."""

    def wait(self, timeout_s: float) -> bool:
        """Whether a new record is ready. Callers poll with short timeouts, so they can cancel."""

    def read(self) -> Record:
        """The record that `wait` announced."""

    def close(self) -> None:
        """Release the device. Safe at any time, and more than once."""
