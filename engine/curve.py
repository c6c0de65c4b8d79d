"""The dispersion curve."""

from dataclasses import dataclass

from engine.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Curve:
    """Phase velocity against frequency and wavelength, with its scatter."""

    frequency_hz: FloatArray
    velocity_m_s: FloatArray
    std_m_s: FloatArray | None = None
    """None where the source gives no scatter."""

    @property
    def wavelength_m(self) -> FloatArray:
        return self.velocity_m_s / self.frequency_hz

    def __len__(self) -> int:
        return len(self.frequency_hz)
