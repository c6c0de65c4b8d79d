"""Rigol DS1000Z, and DHO800 and DHO900."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from devices.digitizer import Acquisition
from devices.visa.dialect import (
    HALF_SCREEN_DIVISIONS,
    Dialect,
    Status,
    Timebase,
    Trace,
    knob_step,
    memory_depth,
)
from engine.arrays import FloatArray

_STATUSES = {"WAIT": Status.ARMED, "STOP": Status.STOPPED}
_TRIES = 3


class DS1000Z(Dialect):
    identity = r"RIGOL[^,]*,(DS|MSO)1\d{3}Z"
    divisions: ClassVar[int] = 12
    sample_format: ClassVar[str] = "BYTE"
    sample_type: ClassVar[str] = "u1"
    page: ClassVar[int] = 125_000

    def depths(self, channels: int) -> list[int]:
        return [depth // (1, 2, 4, 4)[channels - 1] for depth in (12_000, 120_000, 1_200_000)]

    def set_inputs(self, used: int, coupling: str, icp: Sequence[int]) -> None:
        for n in range(1, self.inputs + 1):
            self.link.write(f":CHAN{n}:DISP {int(n <= used)}")
        for n in range(1, used + 1):
            self.link.write(f":CHAN{n}:PROB 1", f":CHAN{n}:COUP {coupling}", f":CHAN{n}:OFFS 0")
            self.confirm(f":CHAN{n}:PROB?", 1, "probe ratio")

    def set_timebase(self, acquisition: Acquisition) -> Timebase:
        self.link.write(f":TIM:MAIN:SCAL {knob_step(acquisition.duration_s / self.divisions):g}")
        screen_s = self.divisions * self.link.positive(":TIM:MAIN:SCAL?")
        depth = memory_depth(acquisition, screen_s, self.depths(acquisition.channels))
        self.link.write(
            f":TIM:MAIN:OFFS {(0.5 - acquisition.pre_trigger) * screen_s:g}",
            # The depth can be set only while the scope runs.
            ":SING",
            ":TRIG:SWE NORM",
            f":ACQ:MDEP {depth}",
        )
        return Timebase(self.link.positive(":ACQ:MDEP?") / screen_s, screen_s)

    def set_range(self, channel: int, range_v: float) -> float:
        self.link.write(f":CHAN{channel}:SCAL {knob_step(range_v / HALF_SCREEN_DIVISIONS):g}")
        return HALF_SCREEN_DIVISIONS * self.link.positive(f":CHAN{channel}:SCAL?")

    def set_trigger(self, channel: int, level_v: float) -> None:
        self.link.write(
            ":TRIG:MODE EDGE",
            f":TRIG:EDGE:SOUR CHAN{channel}",
            f":TRIG:EDGE:SLOP {'POS' if level_v >= 0 else 'NEG'}",
            f":TRIG:EDGE:LEV {level_v:g}",
        )

    def start(self) -> None:
        self.link.write(":SING")

    def status(self) -> Status:
        return _STATUSES.get(self.link.ask(":TRIG:STAT?").upper(), Status.BUSY)

    def force(self, channel: int) -> None:
        self.link.write(":TFOR")

    def fetch(self, channel: int) -> Trace:
        self.link.write(
            f":WAV:SOUR CHAN{channel}",
            ":WAV:MODE NORM",  # without it, raw mode keeps the depth that it last had
            ":WAV:MODE RAW",
            f":WAV:FORM {self.sample_format}",
            ":WAV:STAR 1",
        )
        interval_s, start_s, _, step_v, y_origin, y_reference = self._preamble()
        # The preamble's count may be that of the screen or of one page.
        codes = self._codes(int(self.link.positive(":ACQ:MDEP?")))
        return Trace(
            (codes - y_origin - y_reference) * step_v,
            interval_s,
            start_s,
            overloaded=bool(codes.min() == 0 or codes.max() == np.iinfo(self.sample_type).max),
        )

    def _preamble(self) -> list[float]:
        for _ in range(_TRIES):
            if len(fields := self.link.numbers(":WAV:PRE?")) == 10 and fields[4] > 0:
                return fields[4:]
        raise self.link.nonsense("no sample interval")

    def _codes(self, points: int) -> FloatArray:
        """Pages may come back short or empty, so each is asked for from where the last ended."""
        pages: list[FloatArray] = []
        received = empty = 0
        while received < points and empty < _TRIES:
            last = min(received + self.page, points)
            self.link.write(f":WAV:STAR {received + 1}", f":WAV:STOP {last}")
            pages.append(self.decode(self.link.block(":WAV:DATA?"), self.sample_type))
            received += pages[-1].size
            empty += not pages[-1].size
        self.require_points(received, points)
        return np.concatenate(pages)


class DHO(DS1000Z):
    identity = r"RIGOL[^,]*,DHO[89]\d\d"
    divisions = 10
    sample_format = "WORD"
    sample_type = "<u2"
    page = 100_000

    def depths(self, channels: int) -> list[int]:
        return [10_000, 100_000, 1_000_000]

    def set_timebase(self, acquisition: Acquisition) -> Timebase:
        self.link.write(":TIM:ROLL 0")  # or it rolls, untriggered, from 50 ms a division
        return super().set_timebase(acquisition)
