"""One input stream, kept open, that feeds a trigger."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from devices.audio import portaudio
from devices.audio.trigger import BLOCK_S, State, Trigger
from devices.digitizer import DeviceError

BUFFER_S = 0.25
POLL_S = 0.04
WATCHDOG_S = 2.0


class Stream:
    """Reads only what has arrived, so that no call can hang on a lost card.

    A live source shows itself by running dry or overflowing. A thread then keeps draining it, so
    that a blow struck before arming is gone by then. A source that always has more, such as a
    file, loses nothing by waiting, and is read only while a record is wanted.
    """

    def __init__(self, card: portaudio.Card, channels: int, rates_hz: tuple[float, ...]) -> None:
        self.card, self.channels = card, channels
        self._stream = portaudio.open_stream(card, "input", channels, rates_hz, latency=BUFFER_S)
        self._portaudio_error = portaudio.library().PortAudioError
        self.rate_hz = float(self._stream.samplerate)
        self._block = round(BLOCK_S * self.rate_hz)
        self._trigger = Trigger()
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._live = False
        self._fault = ""
        self._dry_since = math.inf
        try:
            self._stream.start()
        except self._portaudio_error as error:
            self._fault = str(error.args[0])
        else:
            self._live = self._has_run_dry()
        self._drainer = threading.Thread(target=self._keep_draining, name="audio", daemon=True)
        self._drainer.start()

    @property
    def failed(self) -> bool:
        return bool(self._fault)

    @contextmanager
    def trigger(self) -> Iterator[Trigger]:
        """The trigger, brought up to the present and held still."""
        with self._lock:
            self._drain()
            yield self._trigger

    def wait_while(self, states: tuple[State, ...], timeout_s: float = math.inf) -> State:
        deadline = time.monotonic() + timeout_s
        while True:
            with self._lock:
                more = self._trigger.state in states and self._pump()
                state = self._trigger.state
            if self._fault and state is not State.READY:
                raise DeviceError(
                    f"The sound card {self.card.name!a} was lost ({self._fault}). "
                    "Check its cable and power, then retry."
                )
            left_s = deadline - time.monotonic()
            if state not in states or left_s <= 0:
                return state
            if not more:
                time.sleep(min(POLL_S, left_s))

    def close(self) -> None:
        self._closing.set()
        self._drainer.join()
        with self._lock:
            self._fault = self._fault or "it was closed"
            self._stream.close(ignore_errors=True)

    def _keep_draining(self) -> None:
        while not self._closing.wait(POLL_S):
            with self._lock:
                self._drain()

    def _drain(self) -> None:
        while self._live and not self._closing.is_set() and self._pump():
            pass

    def _has_run_dry(self) -> bool:
        try:
            return bool(self._stream.read_available < self._block)
        except self._portaudio_error as error:
            self._fault = str(error.args[0])
            return True

    def _pump(self) -> bool:
        """Move one block to the trigger, if one has arrived."""
        if self._fault:
            return False
        if self._has_run_dry():
            self._live = True
            self._dry_since = min(self._dry_since, time.monotonic())
            if time.monotonic() - self._dry_since > WATCHDOG_S:
                self._fault = f"no samples for {WATCHDOG_S:g} s"
            return False
        try:
            samples, overflowed = self._stream.read(self._block)
        except self._portaudio_error as error:
            self._fault = str(error.args[0])
            return False
        self._live |= overflowed
        self._dry_since = math.inf
        self._trigger.feed(samples, overflowed)
        return True
