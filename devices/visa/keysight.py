"""Keysight and Agilent InfiniiVision 1000, 2000 and 3000 X."""

from collections.abc import Sequence

import numpy as np

from devices.digitizer import Acquisition, DeviceError
from devices.visa.dialect import Dialect, Status, Timebase, Trace, knob_step, memory_depth

_RUNNING = 8


class InfiniiVision(Dialect):
    identity = r"(KEYSIGHT|AGILENT)[^,]*,(DSO|MSO|EDU)-?X ?[123]\d{3}"
    range_limits_v = (0.008, 20.0)
    _points = 0
    _armed = _forced = False

    def set_inputs(self, used: int, coupling: str, icp: Sequence[int]) -> None:
        for n in range(1, self.inputs + 1):
            self.link.write(f":CHAN{n}:DISP {int(n <= used)}")
        for n in range(1, used + 1):
            self.link.write(f":CHAN{n}:PROB 1", f":CHAN{n}:COUP {coupling}", f":CHAN{n}:OFFS 0")
            self.confirm(f":CHAN{n}:PROB?", 1, "probe ratio")

    def set_timebase(self, acquisition: Acquisition) -> Timebase:
        self.link.write(":TIM:MODE MAIN", f":TIM:RANG {knob_step(acquisition.duration_s):g}")
        screen_s = self.link.positive(":TIM:RANG?")
        # The left reference lies one division into the screen.
        position_s = (0.1 - acquisition.pre_trigger) * screen_s
        self.link.write(":TIM:REF LEFT", f":TIM:POS {position_s:g}")
        self._points = memory_depth(acquisition, screen_s, (10_000, 50_000, 100_000, 500_000))
        return Timebase(self._points / screen_s, screen_s)

    def set_range(self, channel: int, range_v: float) -> float:
        self.link.write(f":CHAN{channel}:RANG {8 * knob_step(range_v / 4):g}")
        return self.link.positive(f":CHAN{channel}:RANG?") / 2

    def set_trigger(self, channel: int, level_v: float) -> None:
        self.link.write(
            ":TRIG:MODE EDGE",
            ":TRIG:SWE NORM",
            f":TRIG:EDGE:SOUR CHAN{channel}",
            f":TRIG:EDGE:SLOP {'POS' if level_v >= 0 else 'NEG'}",
            f":TRIG:EDGE:LEV {level_v:g}",
        )

    def start(self) -> None:
        self.link.write(":STOP")
        # The armed and triggered events latch until they are read.
        for query in ("*OPC?", ":AER?", ":TER?"):
            self.link.ask(query)
        self._armed = self._forced = False
        self.link.write(":SING")

    def status(self) -> Status:
        if not self._armed:
            self._armed = bool(self.link.number(":AER?"))
            return Status.ARMED if self._armed else Status.BUSY
        if int(self.link.number(":OPER:COND?")) & _RUNNING:
            return Status.ARMED
        if not (self.link.number(":TER?") or self._forced):
            raise DeviceError(
                f"The {self.model} was stopped before a blow came. Leave its keys alone, and retry."
            )
        return Status.STOPPED

    def force(self, channel: int) -> None:
        self._forced = True
        self.link.write(":TRIG:FORC")

    def fetch(self, channel: int) -> Trace:
        self.link.write(
            f":WAV:SOUR CHAN{channel}",
            ":WAV:FORM WORD",
            ":WAV:BYT LSBF",
            ":WAV:UNS 1",
            ":WAV:POIN:MODE RAW",
            f":WAV:POIN {self._points}",
        )
        points, _, interval_s, x_origin, x_reference, step_v, y_origin, y_reference = (
            self._preamble()
        )
        codes = self.decode(self.link.block(":WAV:DATA?"), "<u2")
        self.require_points(codes.size, points)
        held = codes != 0
        return Trace(
            np.where(held, (codes - y_reference) * step_v + y_origin, 0.0),
            interval_s,
            x_origin - x_reference * interval_s,
            overloaded=bool(np.any(held & ((codes <= 0x0100) | (codes >= 0xFF00)))),
            has_gaps=not held.all(),
        )

    def _preamble(self) -> list[float]:
        for _ in range(3):  # a DSO-X 2022A sometimes answers with a bare +0
            if len(fields := self.link.numbers(":WAV:PRE?")) == 10:
                return fields[2:]
        raise self.link.nonsense("no preamble")
