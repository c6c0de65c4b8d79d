"""Sound cards, through sounddevice and PortAudio."""

from devices.audio.digitizer import AudioDigitizer
from devices.audio.portaudio import Card, list_cards

__all__ = ["AudioDigitizer", "Card", "list_cards"]
