"""Opening a VISA resource, directly or behind a Prologix adapter."""

import math
import socket
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from devices.digitizer import DeviceError

_CURES = {
    "TCPIP": "Check its power, its network cable, and the address and port on its I/O menu.",
    "USB": "Check its cable, that pyusb and libusb are installed, and your right to the device.",
    "GPIB": "Check its cable and address, and that linux-gpib or a VISA library is installed.",
    "ASRL": "Check its cable, that pyserial is installed, and your right to the port.",
    "PRLGX-TCPIP": "Check the adapter's power and address, and the instrument's GPIB address.",
    "PRLGX-ASRL": "Check the cables, that pyserial is installed, and the GPIB address.",
}


@dataclass(frozen=True)
class Address:
    resource: str
    gpib: int | None = None
    """The instrument's address, where the resource is a Prologix adapter."""
    library: str = ""
    """As pyvisa names it. Empty: an installed VISA library, or else pyvisa-py."""

    @property
    def is_prologix(self) -> bool:
        return self.resource.upper().startswith("PRLGX")

    @property
    def is_gpib(self) -> bool:
        return self.is_prologix or "GPIB" in self.resource.upper()

    @property
    def cure(self) -> str:
        cures = (cure for bus, cure in _CURES.items() if self.resource.upper().startswith(bus))
        return next(cures, "Check its cable and power.")


class _WatchfulSocket(socket.socket):
    """Fails at a hang-up or a deadline. pyvisa-py spins on the first and outlasts the second."""

    deadline = math.inf

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if time.monotonic() > self.deadline:
            raise TimeoutError
        if data := super().recv(size, flags):
            return data
        raise ConnectionResetError


class Connection:
    """`instrument` carries the messages. `port` holds the timeout and the end-of-line setting."""

    def __init__(self, address: Address, timeout_s: float) -> None:
        import pyvisa

        try:
            parsed = pyvisa.rname.parse_resource_name(address.resource)
        except (ValueError, IndexError) as error:
            raise DeviceError(
                f"{address.resource!a} is no VISA resource. Write it like "
                "TCPIP0::HOST::5025::SOCKET or GPIB0::11::INSTR; 'sasw devices' lists some."
            ) from error
        self.port: Any = None
        self.instrument: Any = None
        self._socket: _WatchfulSocket | None = None
        try:
            manager = pyvisa.ResourceManager("@py" if address.is_prologix else address.library)
            self.port = manager.open_resource(address.resource, open_timeout=int(timeout_s * 1e3))
            self.port.read_termination = self.port.write_termination = "\n"
            self._watch_socket()
            self.instrument = self.port
            if address.is_prologix:
                # pyvisa-py leaves 50 ms, too little for an old analyser to begin its reply.
                self.port.write("++read_tmo_ms 3000")
                board = getattr(parsed, "board", 0)
                self.instrument = manager.open_resource(f"GPIB{board}::{address.gpib}::INSTR")
        except Exception as error:  # pyvisa-py raises a bare Exception when it cannot connect
            self.close()
            cause = ascii(" ".join(str(error).split())[:120])
            raise DeviceError(
                f"Could not connect to {address.resource!a} ({cause}). {address.cure}"
            ) from error

    def allow(self, seconds: float) -> None:
        """Limit the time that the coming calls may take."""
        self.port.timeout = max(seconds * 1e3, 1)
        if self._socket:
            self._socket.deadline = time.monotonic() + seconds

    def close(self) -> None:
        for resource in (self.instrument, self.port):
            with suppress(Exception):  # a dead link fails in a different way on every bus
                resource.close()

    def _watch_socket(self) -> None:
        session = getattr(self.port.visalib, "sessions", {}).get(self.port.session)
        interface = getattr(session, "interface", None)
        # A raw socket is the session's interface; VXI-11 keeps its own one level down.
        for owner, name in ((session, "interface"), (interface, "sock")):
            if isinstance(plain := getattr(owner, name, None), socket.socket):
                timeout_s = plain.gettimeout()
                self._socket = _WatchfulSocket(fileno=plain.detach())
                self._socket.settimeout(timeout_s)
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                setattr(owner, name, self._socket)
