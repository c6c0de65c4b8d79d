"""Siglent SDS800X HD and SDS2000X Plus, and the others with their command tree."""

import re
import struct
from collections.abc import Sequence

import numpy as np

from devices.digitizer import Acquisition, DeviceError
from devices.visa.dialect import (
    HALF_SCREEN_DIVISIONS,
    Dialect,
    Status,
    Timebase,
    Trace,
    knob_step,
    memory_depth,
)
from devices.visa.link import Link
from engine.arrays import FloatArray

_STATUSES = {"READY": Status.ARMED, "STOP": Status.STOPPED, "FSTOP": Status.STOPPED}
_DEPTHS = {10_000: "10k", 100_000: "100k", 1_000_000: "1M"}
_DESCRIPTOR = struct.Struct("<156x fff 8x fd 140x f 14x")
"""Volts a division, offset, codes a division; sample interval, delay; probe ratio."""


class SDS(Dialect):
    identity = r"SIGLENT[^,]*,SDS\d{3,4}X ?(HD|PLUS|\+)"
    _screen_s = 0.0

    def __init__(self, link: Link, model: str, firmware: str) -> None:
        super().__init__(link, model, firmware)
        is_plus = "HD" not in model.upper()
        link.gap_s = 0.05 if is_plus else 0.005
        version = [int(part) for part in re.findall(r"\d+", firmware)[-4:]]
        # Up to firmware 1.3.9R6, a block's header counts samples in place of bytes.
        self._bytes_per_count = 2 if is_plus and version <= [1, 3, 9, 6] else 1

    def set_inputs(self, used: int, coupling: str, icp: Sequence[int]) -> None:
        for n in range(1, self.inputs + 1):
            self.link.write(f":CHAN{n}:SWIT {'ON' if n <= used else 'OFF'}")
        for n in range(1, used + 1):
            self.link.write(
                f":CHAN{n}:PROB VALUE,1", f":CHAN{n}:COUP {coupling}", f":CHAN{n}:OFFS 0"
            )
            self.confirm(f":CHAN{n}:PROB?", 1, "probe ratio")

    def set_timebase(self, acquisition: Acquisition) -> Timebase:
        self.link.write(f":TIM:SCAL {knob_step(acquisition.duration_s / 10):g}")
        self._screen_s = 10 * self.link.positive(":TIM:SCAL?")
        delay_s = (0.5 - acquisition.pre_trigger) * self._screen_s
        self.link.write(
            f":TIM:DEL {delay_s:g}",
            ":TRIG:MODE SINGLE",  # the depth may be ignored in automatic mode
            f":ACQ:MDEP {_DEPTHS[memory_depth(acquisition, self._screen_s, list(_DEPTHS))]}",
        )
        self.confirm(":TIM:DEL?", delay_s, "trigger delay")
        return Timebase(self.link.positive(":ACQ:SRAT?"), self._screen_s)

    def set_range(self, channel: int, range_v: float) -> float:
        self.link.write(f":CHAN{channel}:SCAL {knob_step(range_v / HALF_SCREEN_DIVISIONS):g}")
        return HALF_SCREEN_DIVISIONS * self.link.positive(f":CHAN{channel}:SCAL?")

    def set_trigger(self, channel: int, level_v: float) -> None:
        self.link.write(
            ":TRIG:TYPE EDGE",
            f":TRIG:EDGE:SOUR C{channel}",
            f":TRIG:EDGE:SLOP {'RISING' if level_v >= 0 else 'FALLING'}",
            f":TRIG:EDGE:LEV {level_v:g}",
        )

    def start(self) -> None:
        self.link.write(":TRIG:STOP", ":TRIG:MODE SINGLE")

    def status(self) -> Status:
        reply = self.link.ask(":TRIG:STAT?").upper()
        if reply == "ROLL":
            raise DeviceError(
                f"The {self.model} is in roll mode, where it cannot trigger. "
                "Switch Roll off on its panel, then retry."
            )
        return _STATUSES.get(reply, Status.BUSY)

    def force(self, channel: int) -> None:
        """By the signal's next zero crossing."""
        self.link.write(":TRIG:EDGE:LEV 0")

    def errors(self) -> list[str]:
        """It has no documented error queue."""
        return []

    def fetch(self, channel: int) -> Trace:
        self.link.write(
            f":WAV:SOUR C{channel}",
            ":WAV:WIDT WORD",
            ":WAV:BYT LSB",
            ":WAV:INT 1",
            ":WAV:POIN 0",
            ":WAV:STAR 0",
        )
        descriptor = self.link.block(":WAV:PRE?")
        if len(descriptor) < _DESCRIPTOR.size:
            raise self.link.nonsense("a short preamble")
        division_v, offset_v, codes_per_division, interval_s, delay_s, probe = (
            _DESCRIPTOR.unpack_from(descriptor)
        )
        if not codes_per_division > 0:
            raise self.link.nonsense("no vertical scale")
        codes = self._codes(int(self.link.positive(":ACQ:POIN?")))
        return Trace(
            (codes * division_v / codes_per_division - offset_v) * probe,
            float(f"{interval_s:.6e}"),  # it comes in single precision
            delay_s - self._screen_s / 2,
        )

    def _codes(self, points: int) -> FloatArray:
        pages: list[FloatArray] = []
        received = 0
        while received < points and (not pages or pages[-1].size):
            self.link.write(f":WAV:STAR {received}")
            payload = self.link.block(":WAV:DATA?", self._bytes_per_count, line_feeds=2)
            pages.append(self.decode(payload, "<i2"))
            received += pages[-1].size
        self.require_points(received, points)
        return np.concatenate(pages)
