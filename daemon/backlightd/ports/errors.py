"""Device failures, worded so that they say what to do."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager


class DeviceError(OSError):
    """Carries its whole explanation as its only argument."""


class InUseError(DeviceError):
    """Something else owns the device, so waiting will not help."""


class OvertakenError(DeviceError):
    """Another program has just written, so we have not: its value must be read first."""


class RivalError(InUseError):
    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is in use by another backlightd: stop that one first")


_HINTS = {
    errno.ENXIO: "check the address, the supply and the wiring",
    errno.EREMOTEIO: "check the address, the supply and the wiring",
    errno.ETIMEDOUT: "check the bus's pull-up resistors",
}


def describe(error: BaseException) -> str:
    if isinstance(error, OSError) and error.errno:
        where = f"{error.filename}: " if error.filename else ""
        hint = _HINTS.get(error.errno)
        text = f"{where}{error.strerror}" + (f" ({hint})" if hint else "")
    else:
        text = str(error) or type(error).__name__
    # A file's name need not be UTF-8, but a string on D-Bus must be.
    return text.encode(errors="backslashreplace").decode()


@contextmanager
def opening(path: object, if_missing: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise DeviceError(f"{path} does not exist: {if_missing}") from None
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        raise DeviceError(
            f"no permission to use {path}: `sudo backlightd install` gives the service access; "
            "by hand, run as root or join the group that owns it"
        ) from None
