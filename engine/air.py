"""Sound in the air above the ground, for tests with microphones (Lu et al., section 2)."""

import math

AIR_DENSITY_KG_M3 = 1.2


def sound_speed_m_s(temperature_c: float) -> float:
    """Dry air as an ideal gas."""
    return 331.3 * math.sqrt(1 + temperature_c / 273.15)


def leak_angle_rad(wave_m_s: float, sound_m_s: float) -> float | None:
    """Equation 1, from the vertical. None where the ground is too slow to radiate."""
    return math.asin(sound_m_s / wave_m_s) if wave_m_s > sound_m_s else None


def direct_sound_lag_s(
    offset_m: float, height_m: float, wave_m_s: float, sound_m_s: float
) -> float:
    """Equation 2: how long after the leaky wave the hammer's own sound reaches a microphone."""
    angle = leak_angle_rad(wave_m_s, sound_m_s)
    if angle is None or offset_m <= height_m * math.tan(angle):
        return 0.0
    in_ground = (offset_m - height_m * math.tan(angle)) / wave_m_s
    in_air = height_m / (sound_m_s * math.cos(angle))
    return math.hypot(offset_m, height_m) / sound_m_s - in_ground - in_air
