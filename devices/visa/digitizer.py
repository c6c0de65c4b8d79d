"""The capture flow that every VISA instrument shares."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from devices.digitizer import Acquisition, DeviceError
from devices.levels import Listening
from devices.options import DeviceString
from devices.ranging import Ranging
from devices.sampling import check_acquisition, decimate, is_triggered, load_filter, within_reach
from devices.visa.assembly import assemble
from devices.visa.connection import Address
from devices.visa.dialect import Dialect, Status
from devices.visa.identify import identify
from devices.visa.link import Link
from engine.record import Record

POLL_S = 0.05
STALE_STATUS_S = 0.5
"""For this long after a start, 'stopped' may still describe the last capture."""
PATIENCE_S = 15.0
"""With no trigger for this long, a setup's first blow is taken to have been too weak."""
_WEAK_STEPS = 2
_ARMING_TRIES = 5
_OPTIONS = ("gpib", "range", "coupling", "icp", "timeout", "library")


class VisaDigitizer:
    """`resource` is a VISA resource name with any of the `+key=value` options."""

    def __init__(self, resource: str) -> None:
        device = DeviceString.parse(resource, _OPTIONS)
        self._address = _address_of(device)
        self._first_range_v = device.number("range", 0.001, 40) or 0.8
        self._coupling = device.choice("coupling", ("ac", "dc"))
        self._icp = device.channels("icp")
        self._timeout_s = device.number("timeout", 0.05, 120) or 5.0
        self._link: Link | None = None
        self._dialect: Dialect | None = None
        self._acquisition: Acquisition | None = None
        self._ranging = Ranging([])
        self._ranges_v: list[float] = []
        self._status: Status | None = None
        """None unless this capture was seen armed and is still unread."""
        self._previous: Record | None = None
        self._armed_at = math.inf
        self._screen_s = 0.0
        self._ranged_on_blows = True
        self._nearest_first: list[int] = []
        self._weak_steps_left = 0
        self.notices: list[str] = []
        """What it changed by itself, for the operator."""

    @property
    def name(self) -> str:
        model = f"{self._dialect.model} at " if self._dialect else ""
        return f"{model}visa:{self._address.resource}"

    def configure(self, acquisition: Acquisition) -> Acquisition:
        check_acquisition(acquisition)
        load_filter()
        with self._closing_on_failure():
            self._status = None
            dialect = self._dialect or self._connect()
            self._check_fit(dialect, acquisition)
            # AC coupling turns the phase at a geophone's frequencies; other sensors carry a bias.
            usual = "dc" if acquisition.geometry.sensor == "geophone" else "ac"
            powered = [channel + 1 for channel in self._icp if channel < acquisition.channels]
            dialect.set_inputs(acquisition.channels, (self._coupling or usual).upper(), powered)
            timebase = dialect.set_timebase(acquisition)
            _raise_errors(dialect)
        self._acquisition = replace(
            within_reach(acquisition, timebase.sample_rate_hz),
            duration_s=min(acquisition.duration_s, timebase.duration_s),
        )
        self._screen_s = timebase.duration_s
        self._restart_ranging(acquisition)
        return self._acquisition

    def arm(self) -> None:
        dialect, acquisition = self._configured()
        self._status = None
        with self._closing_on_failure():
            for _ in range(_ARMING_TRIES):
                self._set_sensitivity(dialect, acquisition)
                if self._start(dialect, acquisition):
                    break
                self._ranging.desensitize(acquisition.trigger_channel)
            else:
                raise DeviceError(
                    f"The {dialect.model} stops before it is seen to be armed, so its record may "
                    "be an old one. Look for noise or a loose cable on the trigger channel."
                )
            if not is_triggered(acquisition):
                dialect.force(acquisition.trigger_channel + 1)
        self._status, self._armed_at = Status.ARMED, time.monotonic()

    def wait(self, timeout_s: float) -> bool:
        dialect, _ = self._configured()
        deadline = time.monotonic() + timeout_s
        with self._closing_on_failure():
            while self._status in (Status.ARMED, Status.BUSY):
                self._status = dialect.status()
                if self._status is Status.STOPPED:
                    break
                if self._status is Status.ARMED and self._has_waited_in_vain():
                    self._weak_steps_left -= 1
                    self._ranging.sensitize()
                    self.arm()
                    self.notices.append(
                        f"Nothing triggered in {PATIENCE_S:g} s, so the instrument is now more "
                        "sensitive. If you have struck, strike again."
                    )
                if (left_s := deadline - time.monotonic()) <= 0:
                    break
                time.sleep(min(POLL_S, left_s))
        return self._status is Status.STOPPED

    def read(self) -> Record:
        dialect, acquisition = self._configured()
        if self._status is not Status.STOPPED:
            raise DeviceError(f"The {dialect.model} holds no new record. Arm it and strike again.")
        self._status = None
        with self._closing_on_failure():
            traces = [dialect.fetch(channel + 1) for channel in range(acquisition.channels)]
            record = assemble(traces, self._ranges_v, acquisition)
            self._refuse_repeat(record, dialect)
        self._weak_steps_left = 0
        if is_triggered(acquisition):
            self._ranging.follow_blow(record, acquisition.trigger_channel)
        elif isinstance(acquisition, Listening):
            self._ranging.follow_taps(record)
        else:
            self._ranging.follow_levels(record)
        return decimate(record, acquisition.span_hz)

    def close(self) -> None:
        link, dialect = self._link, self._dialect
        self._link = self._dialect = self._acquisition = self._status = None
        if dialect:
            with suppress(DeviceError):
                dialect.release()
        if link:
            link.close()

    def _connect(self) -> Dialect:
        self._link = Link(self._address, self._timeout_s)
        self._dialect = identify(self._link)
        self._dialect.errors()  # those of earlier users
        return self._dialect

    def _configured(self) -> tuple[Dialect, Acquisition]:
        if self._dialect is None or self._acquisition is None:
            raise DeviceError("The instrument is not connected. Retry to connect it.")
        return self._dialect, self._acquisition

    @contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        """A late reply would answer the next question, so a link that failed is never reused."""
        try:
            yield
        except DeviceError:
            self.close()
            raise

    def _check_fit(self, dialect: Dialect, acquisition: Acquisition) -> None:
        if acquisition.channels > dialect.inputs:
            raise DeviceError(
                f"This setup needs {acquisition.channels} channels, but the {dialect.model} has "
                f"{dialect.inputs}. Use a plan with fewer channels."
            )
        if self._icp and not dialect.supplies_icp:
            raise DeviceError(
                f"The {dialect.model} cannot be told to supply ICP power. "
                "Leave out +icp=, and use a signal conditioner."
            )
        geometry = acquisition.geometry
        if geometry.sensor == "geophone" and set(self._icp) & set(geometry.receiver_channels):
            raise DeviceError(
                "ICP power would drive a current through the geophones. Leave out +icp=."
            )

    def _restart_ranging(self, acquisition: Acquisition) -> None:
        """The last setup's ranges are the best guess, unless they were fitted to mere noise."""
        triggered = is_triggered(acquisition)
        if (
            len(self._ranging.ranges_v) != acquisition.channels
            or triggered != self._ranged_on_blows
        ):
            self._ranging = Ranging([self._first_range_v] * acquisition.channels)
        else:
            self._ranging.follow_source(self._nearest_first, acquisition.geometry.receiver_channels)
        self._nearest_first = acquisition.geometry.receiver_channels
        self._ranged_on_blows = triggered
        self._weak_steps_left = _WEAK_STEPS if triggered else 0

    def _set_sensitivity(self, dialect: Dialect, acquisition: Acquisition) -> None:
        lowest, highest = dialect.range_limits_v
        actual = [
            dialect.set_range(channel + 1, min(max(range_v, lowest), highest))
            for channel, range_v in enumerate(self._ranging.ranges_v)
        ]
        self._ranges_v = [range_v for range_v in actual if range_v]
        if not self._ranges_v:
            return
        channel = acquisition.trigger_channel
        if is_triggered(acquisition):
            dialect.set_trigger(channel + 1, self._ranging.level_v(self._ranges_v[channel]))
        else:
            dialect.hold_trigger(channel + 1, self._ranges_v[channel])
        _raise_errors(dialect)

    def _start(self, dialect: Dialect, acquisition: Acquisition) -> bool:
        """Whether the instrument was seen armed. If not, nothing shows that its record is new."""
        dialect.start()
        started = time.monotonic()
        # Until the pre-trigger has filled, 'armed' can only describe an earlier capture.
        time.sleep(acquisition.pre_trigger * self._screen_s)
        while (status := dialect.status()) is not Status.ARMED:
            elapsed_s = time.monotonic() - started
            if status is Status.STOPPED and elapsed_s > STALE_STATUS_S:
                return False
            if elapsed_s > 2 * (self._timeout_s + self._screen_s):
                raise DeviceError(
                    f"The {dialect.model} did not arm within {elapsed_s:.0f} s. Let it finish "
                    "calibrating, close any message on its screen, then retry."
                )
            time.sleep(POLL_S)
        return True

    def _has_waited_in_vain(self) -> bool:
        overdue = time.monotonic() - self._armed_at > PATIENCE_S
        return overdue and self._weak_steps_left > 0 and bool(self._ranges_v)

    def _refuse_repeat(self, record: Record, dialect: Dialect) -> None:
        """Noise alone makes any two real captures differ."""
        previous, self._previous = self._previous, record
        if previous is None or not np.ptp(record.traces, axis=1).any():
            return
        if np.array_equal(previous.traces, record.traces):
            raise DeviceError(
                f"The {dialect.model} sent the last record again: it was stopped before a blow "
                "came. Leave its keys alone, and retry."
            )


def _address_of(device: DeviceString) -> Address:
    gpib = device.number("gpib", 0, 30)
    library = device.choice("library", ("py", "ivi"))
    address = Address(
        device.name, None if gpib is None else int(gpib), f"@{library}" if library else ""
    )
    if address.is_prologix and gpib is None:
        raise DeviceError("Add the instrument's address to a Prologix adapter's, as in +gpib=11.")
    if gpib is not None and not address.is_prologix:
        raise DeviceError("Only a Prologix adapter takes +gpib=. Otherwise write GPIB0::11::INSTR.")
    return address


def _raise_errors(dialect: Dialect) -> None:
    if errors := dialect.errors():
        raise DeviceError(
            f"The {dialect.model} refused a setting ({errors[0][:80]!a}). "
            "Restore its default setup on the panel, then retry."
        )
