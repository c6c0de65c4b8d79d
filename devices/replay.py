"""Records that something else made, behind the Digitizer protocol."""

import time
from typing import Protocol

from devices.digitizer import Acquisition, DeviceError
from engine.record import Record


class OutOfRecordsError(DeviceError):
    """No further record will come for this setup."""


class RecordSource(Protocol):
    def next_record(self, acquisition: Acquisition) -> Record | None:
        """None if there is none yet. Raises OutOfRecordsError if there never will be."""


class Replay:
    """Arming forgets nothing: a record made before the guide asked for it is still the next."""

    def __init__(self, source: RecordSource, name: str = "replay") -> None:
        self.name = name
        self._source = source
        self._acquisition: Acquisition | None = None
        self._ready: Record | None = None

    def configure(self, acquisition: Acquisition) -> Acquisition:
        self._acquisition = acquisition
        return acquisition

    def arm(self) -> None:
        self._configured()

    def wait(self, timeout_s: float) -> bool:
        self._ready = self._ready or self._source.next_record(self._configured())
        if self._ready is None:
            time.sleep(timeout_s)
        return self._ready is not None

    def read(self) -> Record:
        record, self._ready = self._ready, None
        if record is None:
            raise DeviceError("No record is ready. Wait for one first.")
        return record

    def close(self) -> None:
        self._acquisition = None

    def _configured(self) -> Acquisition:
        if self._acquisition is None:
            raise DeviceError("The replay has no setup. Configure it first.")
        return self._acquisition
