"""A timer that any thread can set or cancel without waking the thread that waits for it."""

import ctypes
import os
import struct
import time

_ABSOLUTE, _CANCEL_ON_SET = 1, 2

_libc = ctypes.CDLL(None, use_errno=True)
# On a 32-bit system the plain symbol takes longs, which end in 2038, and this one takes 64 bits.
_settime64 = getattr(_libc, "__timerfd_settime64", None)
_settime = _settime64 or _libc.timerfd_settime
_ITIMERSPEC = struct.Struct("4q" if _settime64 else "4l")


class TimerFd:
    """Python has these calls itself from 3.13. Setting it again makes it unreadable."""

    def __init__(self, is_wall_clock: bool = False) -> None:
        clock = time.CLOCK_REALTIME if is_wall_clock else time.CLOCK_MONOTONIC
        self.descriptor: int = _libc.timerfd_create(clock, os.O_NONBLOCK | os.O_CLOEXEC)
        if self.descriptor < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), "timerfd")

    def set(self, seconds: float) -> None:
        """The descriptor becomes readable after this long. 0 cancels that."""
        once = _ITIMERSPEC.pack(0, 0, int(seconds), int(seconds % 1 * 1e9))
        _settime(self.descriptor, 0, once, None)

    def set_at(self, instant: int) -> None:
        """It becomes readable then, or sooner if the clock is stepped or the system resumes."""
        once = _ITIMERSPEC.pack(0, 0, instant, 0)
        _settime(self.descriptor, _ABSOLUTE | _CANCEL_ON_SET, once, None)

    def close(self) -> None:
        os.close(self.descriptor)

    def take_expiry(self) -> bool:
        """False if it has been set again since it became readable."""
        try:
            return bool(os.read(self.descriptor, 8))
        except BlockingIOError:
            return False
