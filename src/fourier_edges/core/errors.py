"""The error and the warning that users see."""


class InputError(ValueError):
    """The data, a file or an option cannot be used. The message names the cause."""


class Unsuited(InputError):
    """A method does not apply to these frequencies, so trying again is no use."""


class FitWarning(UserWarning):
    """A result was computed, but it explains the data badly."""
