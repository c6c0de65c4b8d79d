"""A screen lists its keys once. That list runs them, and fills the key bar and the help."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from textual import events

_LABELS = {"escape": "Esc", "pageup": "PgUp", "pagedown": "PgDn"}
_SAME_AS = {"ctrl+j": "enter", "ctrl+h": "backspace"}


@dataclass(frozen=True)
class Key:
    name: str
    """A character, or Textual's name for a plain key."""
    action: Callable[[], object]
    brief: str = ""
    """For the key bar. Empty: it is not shown there."""
    help: str = ""
    shown_as: str = ""
    """Where one entry speaks for several keys."""

    @property
    def label(self) -> str:
        named = self.name.capitalize() if len(self.name) > 1 else self.name
        return self.shown_as or _LABELS.get(self.name, named)


def name_of(event: events.Key) -> str:
    if event.is_printable and event.character and event.character != " ":
        return event.character.lower()  # Caps Lock changes nothing
    return _SAME_AS.get(event.key, event.key)


def run_key(keys: Iterable[Key], name: str) -> bool:
    """Whether there was such a key."""
    key = next((key for key in keys if key.name == name), None)
    if key:
        key.action()
    return key is not None
