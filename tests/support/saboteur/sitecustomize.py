"""With this folder on its PYTHONPATH, the daemon obeys these variables:

SABOTAGE        the function in which to raise an error, such as `service/saver.py:Saver.flush`
SABOTAGE_LIST   a file in which to list the functions that it calls
SABOTAGE_STALL  a file; once that exists, fsync never returns
"""

import os
import sys
import threading
from inspect import CO_OPTIMIZED

_target, _list = os.environ.get("SABOTAGE"), os.environ.get("SABOTAGE_LIST")
_stall = os.environ.get("SABOTAGE_STALL")
_seen = set()


class SabotageError(Exception):
    pass


def _on_call(frame, _event, _argument):
    code = frame.f_code
    if code in _seen or "/backlightd/" not in code.co_filename or not code.co_flags & CO_OPTIMIZED:
        return
    name = f"{code.co_filename.rpartition('/backlightd/')[2]}:{code.co_qualname}"
    _seen.add(code)
    if _list:
        with open(_list, "a") as file:
            print(name, file=file)
    if name == _target:
        raise SabotageError(name)


def _stalling_fsync(descriptor, fsync=os.fsync):
    if os.path.exists(_stall):
        threading.Event().wait()
    fsync(descriptor)


if _target or _list:
    sys.settrace(_on_call)
    threading.settrace(_on_call)
if _stall:
    os.fsync = _stalling_fsync
