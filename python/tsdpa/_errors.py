"""What can go wrong, and whose fault it is."""

import logging


def warn(message: str) -> None:
    """Says a doubt where the extension says its own."""
    logging.getLogger("tsdpa").warning("%s", message)


class Error(Exception):
    """The base of this package's exceptions."""

    __module__ = "tsdpa"


class InputError(Error, ValueError):
    """The graph or an argument is to blame. `arc` is the index of the arc at fault, if one is."""

    __module__ = "tsdpa"

    def __init__(self, message: str, arc: int | None = None) -> None:
        super().__init__(message)
        self.arc = arc


class SolverError(Error, RuntimeError):
    """The solve could not finish, through no fault of the input."""

    __module__ = "tsdpa"


class OutOfMemory(SolverError, MemoryError):
    """The system refused memory. Callers catch it as `MemoryError`."""


class BadCapacity(Exception):
    """From the extension: a capacity's place, the end of a sentence on it, and if it is too long.

    It never reaches the caller, who gets an `InputError` in their own names.
    """
