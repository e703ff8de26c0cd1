"""A timer that any thread can set or cancel without waking the thread that waits for it."""

import ctypes
import os
import struct
import time

_libc = ctypes.CDLL(None, use_errno=True)


class TimerFd:
    """Python has these calls itself from 3.13."""

    def __init__(self) -> None:
        flags = os.O_NONBLOCK | os.O_CLOEXEC
        self.descriptor: int = _libc.timerfd_create(time.CLOCK_MONOTONIC, flags)
        if self.descriptor < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), "timerfd")

    def set(self, seconds: float) -> None:
        """The descriptor becomes readable after this long. 0 cancels that."""
        # A struct itimerspec. This symbol takes longs, even where time_t has grown to 64 bits.
        once = struct.pack("4l", 0, 0, int(seconds), int(seconds % 1 * 1e9))
        _libc.timerfd_settime(self.descriptor, 0, once, None)
