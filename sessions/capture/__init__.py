"""Opening a device from its string, and the devices that are folders of files."""

from sessions.capture.device import Device, open_device, open_for_check, plan_of_device
from sessions.capture.folder import setup_for

__all__ = ["Device", "open_device", "open_for_check", "plan_of_device", "setup_for"]
