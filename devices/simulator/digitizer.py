"""The simulated site behind the Digitizer protocol."""

import threading
from dataclasses import replace

from devices.digitizer import Acquisition, DeviceError
from devices.simulator.site import SimulatedSite
from engine.record import Record


class Simulator:
    """Once armed, it takes a blow when `strike` is called, or by itself after `pause_s`."""

    name = "simulator"

    def __init__(self, site: SimulatedSite, pause_s: float | None = 0.0) -> None:
        self.site = site
        self.pause_s = pause_s
        """None: wait for `strike`. It may be changed at any time."""
        self._acquisition: Acquisition | None = None
        self._struck = threading.Event()
        self._waited_s = 0.0

    def strike(self) -> None:
        """Swing the hammer. Safe from any thread."""
        self._struck.set()

    def configure(self, acquisition: Acquisition) -> Acquisition:
        self.site.prepare(acquisition)
        self._acquisition = acquisition
        rate_hz = acquisition.min_sample_rate_hz
        return replace(acquisition, duration_s=round(acquisition.duration_s * rate_hz) / rate_hz)

    def arm(self) -> None:
        self._struck.clear()
        self._waited_s = 0.0

    def wait(self, timeout_s: float) -> bool:
        pause_s = self.pause_s
        if pause_s is not None and self._waited_s >= pause_s:
            return True
        self._waited_s += timeout_s
        return self._struck.wait(timeout_s)

    def read(self) -> Record:
        if self._acquisition is None:
            raise DeviceError("The simulator has no setup. Configure it first.")
        return self.site.record(self._acquisition)

    def close(self) -> None:
        self._acquisition = None
