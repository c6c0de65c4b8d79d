"""The progress of long work, where nobody watches it."""


def silently(_fraction: float, _doing: str) -> None:
    """A `Progress` that tells no one."""
