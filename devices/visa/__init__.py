"""Oscilloscopes and analysers, through pyvisa."""

from devices.visa.digitizer import VisaDigitizer

__all__ = ["VisaDigitizer"]
