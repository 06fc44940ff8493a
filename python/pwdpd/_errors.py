"""What pwdpd raises and warns of."""

import inspect
import warnings


class InputError(ValueError):
    """The work cannot be done with what was given. The message names the cause."""


class MismatchError(AssertionError):
    """A simulated core differs from its model."""


class PwdpdWarning(UserWarning):
    """Something that you should act on, though the work was done."""


def warn(message: str) -> None:
    """Warns at the line that called into pwdpd."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PwdpdWarning, stacklevel=level)
