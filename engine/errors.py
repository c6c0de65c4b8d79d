"""The one kind of error that is shown to the user."""


class SaswError(Exception):
    """A fault the user can mend. The message names the cause and the cure, in plain text."""
