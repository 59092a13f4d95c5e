"""The one error that set-up shows to a person."""


class SetupError(Exception):
    """Gofer cannot be set up or started. The message names the cause and the mend."""
