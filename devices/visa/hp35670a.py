"""The HP and Agilent 35670A dynamic signal analyser."""

import math
from collections.abc import Sequence

import numpy as np

from devices.digitizer import SAMPLES_PER_CYCLE, Acquisition, DeviceError
from devices.sampling import is_triggered
from devices.visa.dialect import Dialect, Status, Timebase, Trace

_LINES = (100, 200, 400, 800)
_PREPARING, _AWAITING_TRIGGER, _AWAITING_ARM, _AVERAGING = 0b111, 1 << 5, 1 << 6, 1 << 8
_NO_VALUE = 1e37


class HP35670A(Dialect):
    identity = r"[^,]*,35670A"
    range_limits_v = (0.004, 31.6)
    supplies_icp = True
    _powered: Sequence[int] = ()
    _rate_hz = 0.0
    _overloads = 0
    _free_running = _arm_sent = False

    @property
    def inputs(self) -> int:
        """With option AY6. Without it, the analyser refuses the upper two."""
        return 4

    def set_inputs(self, used: int, coupling: str, icp: Sequence[int]) -> None:
        self.link.write("INST:SEL FFT", "CAL:AUTO OFF", "INP4 ON" if used > 2 else "INP2 ON")
        if used > 2 and self.errors():
            raise DeviceError(
                f"This setup needs {used} channels, but this 35670A has two. "
                "Use a plan with two channels."
            )
        self._powered = icp
        for n in range(1, used + 1):
            self.link.write(
                f"INP{n}:BIAS {'ON' if n in icp else 'OFF'}",
                f"INP{n}:COUP {'AC' if n in icp else coupling}",
                f"INP{n}:FILT ON",
                f"VOLT{n}:RANG:AUTO OFF",
                f"CALC{n}:FEED 'XTIM:VOLT {n}'",
                f"CALC{n}:MATH:STAT OFF",
                f"CALC{n}:FORM REAL",
            )
            self.confirm(f"INP{n}:BIAS?", n in icp, "ICP supply")
        self.link.write("AVER ON", "AVER:COUN 1", "AVER:TCON FREEZE", "ARM:SOUR MAN")
        self.link.write("FORM:DATA REAL,32", "STAT:QUES:VOLT:PTR 15")

    def set_timebase(self, acquisition: Acquisition) -> Timebase:
        widest_hz = 25_600 if acquisition.channels > 2 else 51_200
        halvings = min(max(math.floor(math.log2(widest_hz / acquisition.span_hz)), 0), 17)
        self.link.write("FREQ:STAR 0", f"FREQ:SPAN {widest_hz / 2**halvings:.10g}")
        span_hz = self.link.positive("FREQ:SPAN?")
        wanted = acquisition.duration_s * span_hz * (1 - 1e-9)
        self.link.write(f"FREQ:RES {next((n for n in _LINES if n >= wanted), _LINES[-1])}")
        duration_s = self.link.positive("FREQ:RES?") / span_hz
        self._rate_hz = SAMPLES_PER_CYCLE * span_hz
        self._free_running = not is_triggered(acquisition)
        before = round(acquisition.pre_trigger * duration_s * self._rate_hz)
        for n in range(1, acquisition.channels + 1):
            self.link.write(f"TRIG:STAR{n} {-before / self._rate_hz:.10g}")
        return Timebase(self._rate_hz, duration_s)

    def set_range(self, channel: int, range_v: float) -> float:
        self.link.write(f"VOLT{channel}:RANG {range_v:g} VPK")
        value = self.link.number(f"VOLT{channel}:RANG?")
        unit = self.link.ask(f"VOLT{channel}:RANG? UNIT").strip("\"'").upper()
        if unit not in ("VPK", "VRMS", "DBVPK", "DBVRMS"):
            raise DeviceError(
                f"The 35670A states its range in {unit!a}. "
                "Switch its transducer units off on the panel, then retry."
            )
        volts = 10 ** (value / 20) if unit.startswith("DB") else value
        return volts * math.sqrt(2) if unit.endswith("RMS") else volts

    def set_trigger(self, channel: int, level_v: float) -> None:
        self.link.write(
            f"TRIG:SOUR INT{channel}",
            f"TRIG:SLOP {'POS' if level_v >= 0 else 'NEG'}",
            f"TRIG:LEV {level_v:g} V",
        )

    def hold_trigger(self, channel: int, range_v: float) -> None:
        """It then waits only for the ARM command."""
        self.link.write("TRIG:SOUR IMM")

    def start(self) -> None:
        self._arm_sent = False
        self._overloads = 0
        self.link.write("ABOR;:INIT")

    def status(self) -> Status:
        bits = int(self.link.number("STAT:OPER:COND?"))
        if bits & _AWAITING_ARM and not self._arm_sent:
            if self._free_running:
                return Status.ARMED
            self._send_arm()
        if bits & _AWAITING_TRIGGER:
            return Status.ARMED
        busy = bits & (_PREPARING | _AVERAGING) or not self._arm_sent
        return Status.BUSY if busy else Status.STOPPED

    def force(self, channel: int) -> None:
        self._send_arm()

    def fetch(self, channel: int) -> Trace:
        self._overloads |= int(self.link.number("STAT:QUES:VOLT:EVEN?"))  # reading clears it
        points = self.link.number(f"CALC{channel}:DATA:HEAD:POIN?")
        volts = self.decode(self.link.block(f"CALC{channel}:DATA?"), ">f4")
        self.require_points(volts.size, points)
        held = np.abs(volts) < _NO_VALUE
        return Trace(
            np.where(held, volts, 0.0),
            1 / self._rate_hz,
            self.link.number(f"TRIG:STAR{channel}?"),
            overloaded=bool(self._overloads >> (channel - 1) & 1),
            has_gaps=not held.all(),
        )

    def release(self) -> None:
        self.link.write(*(f"INP{n}:BIAS OFF" for n in self._powered))

    def _send_arm(self) -> None:
        self._arm_sent = True
        self.link.write("*CLS", "ARM")  # overloads latched before now are not this record's
