"""How a predictor refuses a command, and names the cause."""

from collections.abc import Iterator
from contextlib import contextmanager

from harq_golden import HarqError
from harq_rtl import Cause


class RefusalError(Exception):
    def __init__(self, cause: Cause) -> None:
        self.cause = cause


def require(holds: object, cause: Cause) -> None:
    if not holds:
        raise RefusalError(cause)


@contextmanager
def refusing(cause: Cause) -> Iterator[None]:
    """Whatever the golden model refuses in here has this cause."""
    try:
        yield
    except HarqError:
        raise RefusalError(cause) from None
