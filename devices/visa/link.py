"""Commands, replies and binary blocks, with every failure turned into a DeviceError."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from devices.digitizer import DeviceError
from devices.visa.connection import Address, Connection

_CHUNK = 16_384
_LONGEST_LINE = 4096
_LONGEST_BLOCK = 64_000_000


class NoReplyError(DeviceError):
    """The instrument said nothing, or too little, in the time allowed."""


class Link:
    def __init__(self, address: Address, timeout_s: float) -> None:
        self.address, self.timeout_s = address, timeout_s
        self.gap_s = 0.0
        """The pause that the instrument needs between commands."""
        self._connection = Connection(address, timeout_s)
        self._command = ""
        self._sent_at = -math.inf

    def write(self, *commands: str) -> None:
        for self._command in commands:
            time.sleep(max(self._sent_at + self.gap_s - time.monotonic(), 0))
            with self._translated(self.timeout_s):
                self._connection.instrument.write_raw(self._command.encode("ascii") + b"\n")
            self._sent_at = time.monotonic()

    def ask(self, query: str, timeout_s: float | None = None) -> str:
        self.write(query)
        # Some blocks end in a second line feed, which would put every later reply one behind.
        for _ in range(3):
            with self._translated(timeout_s or self.timeout_s):
                line = self._connection.instrument.read_bytes(_LONGEST_LINE, break_on_termchar=True)
            if line.strip():
                return str(line.decode("ascii", "replace").strip())
        raise self.nonsense("")

    def numbers(self, query: str) -> list[float]:
        reply = self.ask(query)
        try:
            values = [float(field) for field in reply.split(",")]
        except ValueError:
            raise self.nonsense(reply) from None
        if not all(map(math.isfinite, values)):
            raise self.nonsense(reply)
        return values

    def number(self, query: str) -> float:
        return self.numbers(query)[0]

    def positive(self, query: str) -> float:
        if (value := self.number(query)) <= 0:
            raise self.nonsense(f"{value:g}")
        return value

    def block(self, query: str, bytes_per_count: int = 1, line_feeds: int = 1) -> bytes:
        """An IEEE 488.2 definite block, or HP's older '#A' block."""
        self.write(query)
        self._skip_to_block()
        try:
            length = self._block_count() * bytes_per_count
            payload, trailer = self._read(length), self._read(line_feeds)
        except NoReplyError as error:
            raise DeviceError(
                f"The instrument sent only part of the record after {query!a}. "
                f"{self.address.cure} Then retry."
            ) from error
        if trailer.strip(b"\n"):
            raise self.nonsense("a block of another length than it stated")
        return payload

    def discard_input(self) -> None:
        """Throw away whatever an earlier connection left unread."""
        deadline = time.monotonic() + self.timeout_s
        try:
            while time.monotonic() < deadline:
                self._read(_CHUNK, 0.2)
        except NoReplyError:
            return

    def nonsense(self, reply: str) -> DeviceError:
        return DeviceError(
            f"The instrument answered {self._command!a} with {reply[:60]!a}, which makes no "
            "sense. Retry; if it happens again, switch the instrument off and on."
        )

    def close(self) -> None:
        self._connection.close()

    def _skip_to_block(self) -> None:
        text = b""
        while (byte := self._read(1)) != b"#":
            text += byte
            if (byte == b"\n" and text.strip()) or len(text) > 64:
                raise self.nonsense(text.decode("ascii", "replace").strip())

    def _block_count(self) -> int:
        kind = self._read(1)
        if kind == b"A":
            return int.from_bytes(self._read(2), "big")
        digits = self._read(int(kind)) if kind.isdigit() else b""
        if not digits.isdigit() or int(digits) > _LONGEST_BLOCK:
            raise self.nonsense((b"#" + kind + digits).decode("ascii", "replace"))
        return int(digits)

    def _read(self, count: int, timeout_s: float | None = None) -> bytes:
        """Exactly `count` bytes. Each chunk has its own time limit, so a trickle is given up."""
        data = bytearray()
        while len(data) < count:
            with self._translated(timeout_s or self.timeout_s, binary=True):
                data += self._connection.instrument.read_bytes(min(count - len(data), _CHUNK))
        return bytes(data)

    @contextmanager
    def _translated(self, timeout_s: float, binary: bool = False) -> Iterator[None]:
        from pyvisa.constants import ResourceAttribute, StatusCode

        try:
            self._connection.allow(timeout_s)
            self._connection.port.set_visa_attribute(ResourceAttribute.termchar_enabled, not binary)
            yield
        except Exception as error:  # every bus and VISA library has errors of its own
            where, cure = ascii(self.address.resource), f"{self.address.cure} Then retry."
            code = getattr(error, "error_code", None)
            if isinstance(error, TimeoutError) or code == StatusCode.error_timeout:
                raise NoReplyError(
                    f"{where} did not answer {self._command!a} within {timeout_s:g} s. {cure}"
                ) from error
            if isinstance(error, ConnectionRefusedError):
                raise DeviceError(f"{where} refused the connection. {cure}") from error
            raise DeviceError(f"{where} hung up or was unplugged. {cure}") from error
