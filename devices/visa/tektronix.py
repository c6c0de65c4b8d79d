"""Tektronix TBS2000, MDO3000 and 2 Series MSO."""

from collections.abc import Sequence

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
from devices.visa.link import Link

_STATUSES = {"REA": Status.ARMED, "SAV": Status.STOPPED}
_ERROR_BITS = 0x3C


class Tektronix(Dialect):
    identity = r"TEKTRONIX,(TBS2\d{3}|MDO3\d{3}|MSO2[24]\b)"

    def __init__(self, link: Link, model: str, firmware: str) -> None:
        super().__init__(link, model, firmware)
        self._is_tbs, self._is_mso = model.startswith("TBS"), model.startswith("MSO")
        link.write("HEAD 0", "VERB OFF")

    def set_inputs(self, used: int, coupling: str, icp: Sequence[int]) -> None:
        probe = "PROBEF:EXTA" if self._is_mso else "PRO:GAIN"
        for n in range(1, self.inputs + 1):
            self.link.write(f"SEL:CH{n} {'ON' if n <= used else 'OFF'}")
        for n in range(1, used + 1):
            self.link.write(f"CH{n}:{probe} 1", f"CH{n}:COUP {coupling}", f"CH{n}:POS 0")
            self.confirm(f"CH{n}:{probe}?", 1, "probe ratio")

    def set_timebase(self, acquisition: Acquisition) -> Timebase:
        divisions = self.link.positive("HOR:DIV?") if self._is_tbs else 10
        division_s = knob_step(acquisition.duration_s / divisions)
        depths = (20_000, 200_000, 2_000_000) if self._is_tbs else (10_000, 100_000, 1_000_000)
        if self._is_mso:
            self.link.write("HOR:MODE MAN")
        self.link.write(
            f"HOR:RECO {memory_depth(acquisition, divisions * division_s, depths)}",
            f"HOR:SCA {division_s:g}",
            "HOR:DEL:MOD OFF",
            f"HOR:POS {100 * acquisition.pre_trigger:g}",
        )
        screen_s = divisions * self.link.positive("HOR:SCA?")
        return Timebase(self.link.positive("HOR:RECO?") / screen_s, screen_s)

    def set_range(self, channel: int, range_v: float) -> float:
        self.link.write(f"CH{channel}:SCA {knob_step(range_v / HALF_SCREEN_DIVISIONS):g}")
        return HALF_SCREEN_DIVISIONS * self.link.positive(f"CH{channel}:SCA?")

    def set_trigger(self, channel: int, level_v: float) -> None:
        self.link.write(
            "TRIG:A:TYP EDGE",
            "TRIG:A:MOD NORM",
            f"TRIG:A:EDGE:SOU CH{channel}",
            f"TRIG:A:EDGE:SLO {'RISE' if level_v >= 0 else 'FALL'}",
            f"TRIG:A:LEV:CH{channel} {level_v:g}",
        )

    def start(self) -> None:
        self.link.write("ACQ:STATE 0", "ACQ:STOPA SEQ", "ACQ:STATE 1")

    def status(self) -> Status:
        return _STATUSES.get(self.link.ask("TRIG:STATE?")[:3].upper(), Status.BUSY)

    def force(self, channel: int) -> None:
        """By the signal's next zero crossing."""
        self.link.write(f"TRIG:A:LEV:CH{channel} 0")

    def errors(self) -> list[str]:
        return [self.link.ask("ALLEV?")] if int(self.link.number("*ESR?")) & _ERROR_BITS else []

    def fetch(self, channel: int) -> Trace:
        # The last point to send does not follow the record length by itself.
        length = self.link.positive("HOR:RECO?")
        self.link.write(
            f"DAT:SOU CH{channel}",
            "DAT:ENC SRI",
            "DAT:WID 2",
            "DAT:STAR 1",
            f"DAT:STOP {length:.0f}",
        )
        interval_s, zero_s, step_v, y_offset, zero_v, points = (
            self.link.number(f"WFMO:{name}?")
            for name in ("XIN", "XZE", "YMU", "YOF", "YZE", "NR_P")
        )
        trigger_point = 0 if self._is_tbs else self.link.number("WFMO:PT_O?")
        codes = self.decode(self.link.block("CURV?"), "<i2")
        self.require_points(codes.size, points)
        flagged = self._is_mso and bool(self.link.number(f"CH{channel}:CLIP?"))
        return Trace(
            (codes - y_offset) * step_v + zero_v,
            interval_s,
            zero_s - trigger_point * interval_s,
            overloaded=flagged or bool(np.abs(codes).max() >= 0x7F00),
        )
