"""The point-source wavefield of a layered site: what receivers on its surface really see."""

from engine.wavefield.apparent import WINDOW_DECAY, ApparentVelocity, apparent_velocities
from engine.wavefield.response import Wavefield, surface_response, wave_velocities

__all__ = [
    "WINDOW_DECAY",
    "ApparentVelocity",
    "Wavefield",
    "apparent_velocities",
    "surface_response",
    "wave_velocities",
]
