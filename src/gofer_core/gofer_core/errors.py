"""The exceptions that a command tells a person of, in words."""


class BadInput(Exception):
    """A file, argument or setting cannot be used. The message names the place and the mend."""


class ProcessDied(Exception):
    """A part of the stack has ended for good. It has said why on standard error."""
