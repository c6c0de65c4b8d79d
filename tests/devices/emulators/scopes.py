"""The oscilloscopes. Each wakes up as another user might have left it."""

import struct

import numpy as np

from tests.devices.emulators.instrument import NUMBER, Instrument, block, on

CHANNEL = (
    (r"CHAN[1-4]:COUP", "AC|DC", "DC"),
    (r"CHAN[1-4]:OFFS", NUMBER, 0.3),
)


class Keysight(Instrument):
    identity = "AGILENT TECHNOLOGIES,DSO-X 2024A,MY00000001,02.43.2018020635"
    setup_header = "TIM:RANG"
    settings = (
        *CHANNEL,
        (r"CHAN[1-4]:DISP", "[01]", 0),
        (r"CHAN[1-4]:PROB", NUMBER, 10),
        (r"CHAN[1-4]:RANG", NUMBER, 40),
        ("TIM:MODE", "MAIN", "MAIN"),
        ("TIM:RANG", NUMBER, 1e-3),
        ("TIM:REF", "LEFT", "CENT"),
        ("TIM:POS", NUMBER, 1e-4),
        ("TRIG:MODE", "EDGE", "EDGE"),
        ("TRIG:SWE", "NORM", "AUTO"),
        ("TRIG:EDGE:SOUR", "CHAN[1-4]", "CHAN2"),
        ("TRIG:EDGE:SLOP", "POS|NEG", "POS"),
        ("TRIG:EDGE:LEV", NUMBER, 0),
        ("WAV:SOUR", "CHAN[1-4]", "CHAN1"),
        ("WAV:FORM", "WORD", "BYTE"),
        ("WAV:BYT", "LSBF", "MSBF"),
        ("WAV:UNS", "1", 1),
        ("WAV:POIN:MODE", "RAW|NORM", "NORM"),
        ("WAV:POIN", r"\d{3,}", 1000),
    )
    memory = 62_500
    armed_event = trigger_event = True
    bare_preamble = False

    def times(self):
        left = self["TIM:POS"] - self["TIM:RANG"] * (0.1 if self["TIM:REF"] == "LEFT" else 0.5)
        return left + np.arange(self.memory) * self["TIM:RANG"] / self.memory

    def trigger(self):
        return (
            int(self["TRIG:EDGE:SOUR"][-1]),
            self["TRIG:EDGE:LEV"],
            self["TRIG:EDGE:SLOP"] == "POS",
        )

    @on(r"(\*IDN|\*OPC|SYST:ERR)\?")
    def common(self, which):
        return self.next_error() if which == "SYST:ERR" else {"*OPC": 1}.get(which, self.identity)

    @on("(STOP|SING|TRIG:FORC)")
    def control(self, which):
        if which == "SING":
            self.begin()
        elif which == "STOP":
            self.phase = "stopped"
        else:
            self.forced = True

    @on(r"AER\?")
    def armed(self):
        event, self.armed_event = self.armed_event, False
        return f"+{int(self.poll() == 'armed' or event)}"

    @on(r"TER\?")
    def triggered(self):
        event, self.trigger_event = self.trigger_event, False
        return f"+{int(event)}"

    @on(r"OPER:COND\?")
    def condition(self):
        phase = self.poll()
        self.trigger_event |= phase == "recording"
        return "+4096" if phase == "stopped" else "+4104"

    def _waveform(self):
        """Every n-th point, so fewer come back than were asked for."""
        stride = -(-self.memory // int(self["WAV:POIN"]))
        source = self["WAV:SOUR"]
        volts = self.captured[int(source[-1]) - 1, ::stride] * self[f"{source}:PROB"]
        step = self[f"{source}:RANG"] * 1.005 / 65536
        return volts, stride, step, self[f"{source}:OFFS"] + 700 * step

    @on(r"WAV:PRE\?")
    def preamble(self):
        self.bare_preamble = not self.bare_preamble
        if self.bare_preamble:
            return "+0"
        volts, stride, step, origin = self._waveform()
        times = self.times()[::stride]
        fields = (1, 0, volts.size, 1, times[1] - times[0], times[5], 5, step, origin, 33468)
        return ",".join(f"{field:+.9E}" for field in fields)

    @on(r"WAV:DATA\?")
    def data(self):
        volts, _, step, origin = self._waveform()
        codes = np.clip(np.rint((volts - origin) / step) + 33468, 0x0100, 0xFF00)
        order = "<" if self["WAV:BYT"] == "LSBF" else ">"
        return block(codes.astype(order + "u2").tobytes(), digits=8)


class DS1000Z(Instrument):
    identity = "RIGOL TECHNOLOGIES,DS1054Z,DS1ZA000000001,00.04.02.SP4"
    setup_header = "TIM:MAIN:SCAL"
    settings = (
        *CHANNEL,
        (r"CHAN[1-4]:DISP", "[01]", 1),
        (r"CHAN[1-4]:PROB", NUMBER, 10),
        (r"CHAN[1-4]:SCAL", NUMBER, 1),
        ("TIM:MAIN:SCAL", NUMBER, 1e-6),
        ("TIM:MAIN:OFFS", NUMBER, 0),
        ("ACQ:MDEP", r"\d+", "AUTO"),
        ("TRIG:MODE", "EDGE", "EDGE"),
        ("TRIG:SWE", "NORM", "AUTO"),
        ("TRIG:EDGE:SOUR", "CHAN[1-4]", "CHAN2"),
        ("TRIG:EDGE:SLOP", "POS|NEG", "POS"),
        ("TRIG:EDGE:LEV", NUMBER, 0),
        ("WAV:SOUR", "CHAN[1-4]", "CHAN1"),
        ("WAV:MODE", "RAW|NORM", "NORM"),
        ("WAV:FORM", "BYTE|WORD", "ASC"),
        ("WAV:STAR", r"\d+", 1),
        ("WAV:STOP", r"\d+", 1200),
    )
    divisions, level_divisions = 12, 5
    codes_per_division, middle, top, dtype = 25, 127, 255, "u1"
    preambles = pages = 0

    def depths(self):
        shown = sum(self[f"CHAN{n}:DISP"] for n in range(1, 5))
        return [12 * 10**power / {1: 1, 2: 2}.get(shown, 4) for power in range(3, 7)]

    def store(self, header, value):
        if header == "ACQ:MDEP" and self.phase == "stopped":
            return
        limit = self.level_divisions * self[self["TRIG:EDGE:SOUR"] + ":SCAL"]
        if (header == "ACQ:MDEP" and value not in self.depths()) or (
            header == "TRIG:EDGE:LEV" and abs(value) > limit
        ):
            self.errors.append('-220,"Parameter error"')
        else:
            super().store(header, value)

    def refuse(self, command):
        super().refuse(command)
        return "command error" if "?" in command else None

    def times(self):
        fraction = np.arange(int(self["ACQ:MDEP"])) / self["ACQ:MDEP"] - 0.5
        return self["TIM:MAIN:OFFS"] + fraction * self.divisions * self["TIM:MAIN:SCAL"]

    trigger = Keysight.trigger

    @on(r"(\*IDN|SYST:ERR)\?")
    def common(self, which):
        return self.identity if which == "*IDN" else self.next_error().removeprefix("+")

    @on("(SING|TFOR)")
    def control(self, which):
        if which == "SING":
            self.begin()
        else:
            self.forced = True

    @on(r"TRIG:STAT\?")
    def status(self):
        return {"filling": "RUN", "armed": "WAIT", "recording": "TD"}.get(self.poll(), "STOP")

    def _step(self):
        return self[self["WAV:SOUR"] + ":SCAL"] / self.codes_per_division

    @on(r"WAV:PRE\?")
    def preamble(self):
        self.preambles += 1
        times = self.times()
        interval = 0 if self.preambles == 1 else times[1] - times[0]
        return f"0,2,1200,1,{interval:.9e},{times[0]:.9e},0,{self._step():.9e},-7,{self.middle}"

    @on(r"WAV:DATA\?")
    def data(self):
        """The first page comes back empty and the second short."""
        self.pages += 1
        source = self["WAV:SOUR"]
        volts = self.captured[int(source[-1]) - 1] * self[f"{source}:PROB"]
        if self["WAV:MODE"] == "NORM":
            volts = volts[:: volts.size // 1200]
        page = volts[int(self["WAV:STAR"]) - 1 : int(self["WAV:STOP"])]
        page = page[: {1: 0, 2: 3000}.get(self.pages)]
        codes = np.clip(np.rint(page / self._step()) + self.middle - 7, 0, self.top)
        payload = codes.astype(self.dtype if self["WAV:FORM"] == "WORD" else "u1").tobytes()
        return block(payload if len(payload) <= 250_000 and self.phase == "stopped" else b"")


class DHO(DS1000Z):
    identity = "RIGOL TECHNOLOGIES,DHO804,DHO8A000000001,00.01.02.00.00"
    settings = (*DS1000Z.settings, ("TIM:ROLL", "0", 1))
    divisions, level_divisions = 10, 4.5
    codes_per_division, middle, top, dtype = 7500, 32768, 65535, "<u2"
    left_over = block(bytes(range(256)) * 20)

    def depths(self):
        return [1e3, 1e4, 1e5, 1e6, 5e6]

    def poll(self):
        rolling = self["TIM:ROLL"] and self["TIM:MAIN:SCAL"] >= 0.05
        return "filling" if rolling else super().poll()


class Siglent(Instrument):
    identity = "Siglent Technologies,SDS824X HD,SDS08A00000001,3.8.12.1.1.3.6"
    OLD_PLUS = "Siglent Technologies,SDS2104X Plus,SDS2PA00000001,5.4.1.3.9R6"
    setup_header = "TIM:SCAL"
    settings = (
        *CHANNEL,
        (r"CHAN[1-4]:SWIT", "ON|OFF", "OFF"),
        (r"CHAN[1-4]:PROB", f"VALUE,{NUMBER}", 10),
        (r"CHAN[1-4]:SCAL", NUMBER, 1),
        ("TIM:SCAL", NUMBER, 1e-6),
        ("TIM:DEL", NUMBER, 0),
        ("ACQ:MDEP", "10K|100K|1M", "1M"),
        ("TRIG:TYPE", "EDGE", "EDGE"),
        ("TRIG:MODE", "SINGLE", "AUTO"),
        ("TRIG:EDGE:SOUR", "C[1-4]", "C2"),
        ("TRIG:EDGE:SLOP", "RIS(ING)?|FALL(ING)?", "RISING"),
        ("TRIG:EDGE:LEV", NUMBER, 0),
        ("WAV:SOUR", "C[1-4]", "C1"),
        ("WAV:WIDT", "WORD", "BYTE"),
        ("WAV:BYT", "LSB|MSB", "MSB"),
        ("WAV:INT", "1", 4),
        ("WAV:POIN", "0", 1000),
        ("WAV:STAR", r"\d+", 500),
    )

    def store(self, header, value):
        if header == "TRIG:MODE":
            self.begin()
        if header.endswith("PROB"):
            value = float(value.removeprefix("VALUE,"))
        if header != "ACQ:MDEP" or self["TRIG:MODE"] != "AUTO":
            super().store(header, value)

    def times(self):
        points = {"10K": 8_000, "100K": 80_000, "1M": 800_000}[self["ACQ:MDEP"]]
        return self["TIM:DEL"] + (np.arange(points) / points - 0.5) * 10 * self["TIM:SCAL"]

    def trigger(self):
        rising = self["TRIG:EDGE:SLOP"].startswith("RIS")
        return int(self["TRIG:EDGE:SOUR"][-1]), self["TRIG:EDGE:LEV"], rising

    @on(r"(\*IDN|ACQ:POIN|ACQ:SRAT)\?")
    def common(self, which):
        points = self.times().size
        rate = points / (10 * self["TIM:SCAL"])
        return {"*IDN": self.identity, "ACQ:POIN": f"{points:.2E}", "ACQ:SRAT": f"{rate:E}"}[which]

    @on("TRIG:STOP")
    def stop(self):
        self.phase = "stopped"

    @on(r"TRIG:STAT\?")
    def status(self):
        names = {"filling": "Arm", "armed": "Ready", "recording": "Trig'd", "rolling": "Roll"}
        return names.get(self.poll(), "Stop")

    def _division(self):
        return self[f"CHAN{self['WAV:SOUR'][-1]}:SCAL"]

    @on(r"WAV:PRE\?")
    def preamble(self):
        """Stated for a probe ratio of 2 and a small offset, so that both must be applied."""
        times, descriptor = self.times(), bytearray(b"WAVEDESC".ljust(346, b"\0"))
        for offset, kind, value in (
            (156, "f", self._division() / 2),
            (160, "f", self._division() / 20),
            (164, "f", 7680),
            (176, "f", times[1] - times[0]),
            (180, "d", self["TIM:DEL"]),
            (328, "f", 2),
        ):
            struct.pack_into("<" + kind, descriptor, offset, value)
        return b"DESC," + block(bytes(descriptor), end=b"\n\n")

    @on(r"WAV:DATA\?")
    def data(self):
        volts = self.captured[int(self["WAV:SOUR"][-1]) - 1, :: int(self["WAV:INT"])]
        page = volts[int(self["WAV:STAR"]) :][: int(self["WAV:POIN"]) or 40_000]
        codes = np.clip(np.rint((page / self._division() + 0.1) * 7680), -32768, 32767)
        payload = codes.astype("<i2" if self["WAV:BYT"] == "LSB" else ">i2").tobytes()
        return block(payload, page.size if self.identity == self.OLD_PLUS else None, end=b"\n\n")


class Tektronix(Instrument):
    identity = "TEKTRONIX,MDO3104,C000001,CF:91.1CT FV:v1.30"
    TBS = "TEKTRONIX,TBS2104,C000001,CF:91.1CT FV:v1.23; FPGA:v1.21; "
    MSO = "TEKTRONIX,MSO24,C000001,CF:91.1CT FV:1.42.5.219"
    setup_header = "HOR:SCA"

    @property
    def settings(self):
        own = [(r"CH[1-4]:PRO:GAIN", NUMBER, 0.1)]
        if self.identity == self.MSO:
            own = [(r"CH[1-4]:PROBEF:EXTA", NUMBER, 10), ("HOR:MODE", "MAN", "AUTO")]
        return (
            *own,
            ("HEAD", "0", 1),
            ("VERB", "OFF", "ON"),
            (r"SEL:CH[1-4]", "ON|OFF", "OFF"),
            (r"CH[1-4]:COUP", "AC|DC", "DC"),
            (r"CH[1-4]:SCA", NUMBER, 1),
            (r"CH[1-4]:POS", NUMBER, 1),
            ("HOR:SCA", NUMBER, 1e-6),
            ("HOR:RECO", r"\d+", 1000),
            ("HOR:DEL:MOD", "OFF", "ON"),
            ("HOR:POS", NUMBER, 50),
            ("TRIG:A:TYP", "EDGE", "EDGE"),
            ("TRIG:A:MOD", "NORM", "AUTO"),
            ("TRIG:A:EDGE:SOU", "CH[1-4]", "CH2"),
            ("TRIG:A:EDGE:SLO", "RISE|FALL", "RISE"),
            (r"TRIG:A:LEV:CH[1-4]", NUMBER, 0),
            ("ACQ:STOPA", "SEQ", "RUNST"),
            ("DAT:SOU", "CH[1-4]", "CH1"),
            ("DAT:ENC", "SRI|RIB", "RIB"),
            ("DAT:WID", "2", 1),
            ("DAT:STAR", "1", 1),
            ("DAT:STOP", r"\d+", 1000),
        )

    def answer(self, line):
        reply = super().answer(line)
        named = self["HEAD"] and isinstance(reply, str) and not line.startswith("*")
        return f":{line[:-1]} {reply}" if named else reply

    def store(self, header, value):
        if header != "HOR:RECO" or self.identity != self.MSO or self["HOR:MODE"] == "MAN":
            super().store(header, value)

    def times(self):
        percent = self["HOR:POS"] if self["HOR:DEL:MOD"] == "OFF" else 50
        screen = self["HOR:SCA"] * (15 if self.identity == self.TBS else 10)
        return (np.arange(int(self["HOR:RECO"])) / self["HOR:RECO"] - percent / 100) * screen

    def trigger(self):
        source = self["TRIG:A:EDGE:SOU"]
        return int(source[-1]), self[f"TRIG:A:LEV:{source}"], self["TRIG:A:EDGE:SLO"] == "RISE"

    @on(r"(\*IDN|\*ESR|ALLEV)\?")
    def common(self, which):
        if which == "ALLEV":
            events, self.errors = self.errors, []
            return ",".join(events)
        return self.identity if which == "*IDN" else str(32 * bool(self.errors))

    @on(r"HOR:DIV\?")
    def divisions(self):
        return "15.0000" if self.identity == self.TBS else self.refuse("HOR:DIV?")

    @on("ACQ:STATE ([01])")
    def control(self, run):
        self.phase = "stopped"
        if run == "1":
            self.begin()

    @on(r"TRIG:STATE\?")
    def status(self):
        return {"filling": "ARM", "armed": "REA", "recording": "TRIG"}.get(self.poll(), "SAV")

    def _codes(self, source):
        volts = self.captured[int(source[-1]) - 1, : int(self["DAT:STOP"])]
        return np.rint((volts / self[f"{source}:SCA"] - 0.25) * 6400) + 512

    @on(r"WFMO:(XIN|XZE|PT_O|YMU|YOF|YZE|NR_P)\?")
    def scaling(self, name):
        if name == "PT_O" and self.identity == self.TBS:
            return self.refuse("WFMO:PT_O?")
        times, division = self.times(), self[self["DAT:SOU"] + ":SCA"]
        point = int(np.abs(times).argmin()) if self.identity == self.MSO else 0
        points = min(times.size, self["DAT:STOP"])
        fields = {"XIN": times[1] - times[0], "XZE": times[point], "PT_O": point, "NR_P": points}
        return f"{(fields | {'YMU': division / 6400, 'YOF': 512, 'YZE': division / 4})[name]:.9E}"

    @on(r"(CH[1-4]):CLIP\?")
    def clipping(self, source):
        if self.identity != self.MSO:
            return self.refuse("CLIP?")
        return str(int(np.abs(self._codes(source)).max() > 32767))

    @on(r"CURV\?")
    def data(self):
        codes = np.clip(self._codes(self["DAT:SOU"]), -32767, 32767)
        payload = codes.astype("<i2" if self["DAT:ENC"] == "SRI" else ">i2").tobytes()
        return block(payload, digits=len(str(len(payload))))
