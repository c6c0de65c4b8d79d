"""What the operator has open: the job, the device, and the choices that carry over."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.errors import SaswError
from sessions.guide import (
    BackgroundTest,
    GuidedTest,
    StationRequest,
    begin_test,
    remember_request,
)
from sessions.job import Job, Station
from sessions.preferences import remember
from sessions.units import Units


@dataclass
class Desk:
    request: StationRequest
    """For the next station. Its device is empty until one is chosen."""
    remembers: bool = True
    """A demo leaves the remembered device, plan and job alone."""
    opened: Job | None = None
    capture: BackgroundTest | None = None
    hands_free: bool = False
    _device_users: list[tuple[Callable[[], None], threading.Thread]] = field(default_factory=list)

    @property
    def job(self) -> Job:
        if self.opened is None:
            raise SaswError("No job is open. Choose one first.")
        return self.opened

    @property
    def units(self) -> Units:
        return self.request.units

    def set_units(self, units: Units) -> None:
        self.request = replace(self.request, units=units)
        if self.capture:
            self.capture.test.units = units

    def open_job(self, path: Path, *, create: bool = False) -> None:
        """One that another login holds is opened for reading."""
        if self.opened and not self.opened.read_only and self.job.path.resolve() == path.resolve():
            return
        job = Job.open_as_allowed(path, create=create)
        if self.opened:
            self.opened.close()
        self.opened = job
        if self.remembers:
            remember(job=str(path.absolute()))

    def begin(self, request: StationRequest, plan_name: str | None = None) -> GuidedTest:
        test = begin_test(self.job, request)
        self.request = request.following(test.station)
        if self.remembers:
            remember_request(request, plan_name)
        return test

    def resume(self, station: Station) -> GuidedTest:
        """With the device in use, unless that would mix real and simulated records."""
        own, device = station.details, self.request.device
        if own.device and (not device or replace(own, device=device).simulated != own.simulated):
            device = own.device
        return self.begin(
            replace(self.request, device=device, site=None, plan=None, name=own.name, details={})
        )

    @property
    def holds_unsaved_record(self) -> bool:
        return self.capture is not None and self.capture.test.state == "unsaved"

    def require_all_saved(self) -> None:
        if self.holds_unsaved_record:
            raise SaswError("A record is not saved yet. Press Esc to go back and save it.")

    def test_of(self, station_id: int) -> GuidedTest | None:
        """The guided test, if it is at this station."""
        test = self.capture.test if self.capture else None
        return test if test and test.station.id == station_id else None

    def use_device(
        self,
        run: Callable[[], None],
        stop: Callable[[], None],
        spawn: Callable[[Callable[[], None]], threading.Thread],
    ) -> None:
        """Run on a thread, once those that used the device before have let go of it."""
        self.release_device()
        before = [thread for _, thread in self._device_users]

        def in_turn() -> None:
            for thread in before:
                thread.join()
            run()

        self._device_users.append((stop, spawn(in_turn)))

    def release_device(self) -> None:
        self.capture = None
        self._device_users = [user for user in self._device_users if user[1].is_alive()]
        for stop, _ in self._device_users:
            stop()

    def close(self, patience_s: float = 0.5) -> None:
        """A device that is still blocked after this long is left to the end of the process."""
        self.release_device()
        deadline_s = time.monotonic() + patience_s
        for _, thread in self._device_users:
            thread.join(max(deadline_s - time.monotonic(), 0))
        if self.opened:
            self.opened.close()
