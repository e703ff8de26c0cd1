"""`backlightd init`: writes a first configuration, but never over one that a person has edited."""

import hashlib
import os
import shlex
import sys
from pathlib import Path

from backlightd.admin.draft import draft
from backlightd.config.document import MAX_BYTES
from backlightd.config.path import DEFAULT_PATH
from backlightd.ports.files import write_atomically
from backlightd.printable import plain
from backlightd.resources import resource

_HEADER = """\
# backlightd's configuration. `man backlightd.toml` describes every key.
# `backlightd check` explains this file, and `sudo backlightctl reload` applies a change.
"""
_SEAL = "# Written by `backlightd init`, which replaces it only while it is unedited ({}).\n"
# The example, all comments, that `backlightd install` wrote before version 1.1.
_OLD_EXAMPLE_DIGEST = "2dbabe3c2e93d72a"


def init(config_path: str) -> int:
    # A link is followed, not replaced.
    path = Path(os.path.realpath(config_path))
    sections = draft()
    body = "\n".join([_HEADER, *(section.text() for section in sections)]).encode()
    try:
        if path.exists() and not path.is_file():
            return _refuse(f"{config_path} is not a regular file; give --config the path of one")
        if path.exists() and _is_edited(path):
            return _refuse(
                f"{config_path} has been edited, so it was left as it is. To start again, move it "
                "away. To see what init would write, give --config another path"
            )
        _write(path, _seal(body) + body)
    except OSError as error:
        hint = "; use sudo, or choose a file with --config" * isinstance(error, PermissionError)
        return _refuse(f"cannot write {config_path}: {error.strerror}{hint}")

    print(plain(f"Wrote {config_path}"))
    for section in sections:
        for line in section.summary:
            print(f"  {plain(line)}")
    print(_next_steps(config_path, any(section.active for section in sections)))
    return os.EX_OK


def _refuse(reason: str) -> int:
    print(plain(f"backlightd: {reason}"), file=sys.stderr)
    return os.EX_CANTCREAT


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _seal(body: bytes) -> bytes:
    return _SEAL.format(_digest(body)).encode()


def _is_edited(path: Path) -> bool:
    if path.stat().st_size > MAX_BYTES:
        return True
    content = path.read_bytes()
    body = content.partition(b"\n")[2]
    example = Path(resource("examples/backlightd.toml")).read_bytes()
    is_example = content == example or _digest(content) == _OLD_EXAMPLE_DIGEST
    return bool(content.strip()) and not is_example and content != _seal(body) + body


def _write(path: Path, content: bytes) -> None:
    # The service runs as its own user, so the file must be readable whatever root's umask is.
    os.umask(0o022)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content, mode=0o644)


def _next_steps(config_path: str, runs: bool) -> str:
    option = "" if config_path == DEFAULT_PATH else f" --config {shlex.quote(config_path)}"
    steps = [f"sudo backlightd check{option}"]
    if option:
        steps.append(f"sudo backlightd install{option}")
    steps.append("sudo systemctl restart backlightd")
    first = "Next:" if runs else "Fill in the chip and its bank in that file. Then:"
    return "\n  ".join([first, *map(plain, steps)])
