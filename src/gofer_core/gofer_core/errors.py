"""The one exception that is a person's to mend."""


class BadInput(Exception):
    """A file, argument or setting cannot be used. The message names the place and the mend."""
