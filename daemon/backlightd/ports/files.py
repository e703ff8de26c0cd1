"""Replacing a file so that no reader, crash or power cut finds half of it."""

import os
from contextlib import suppress


def write_atomically(
    path: str | os.PathLike[str],
    data: bytes,
    *,
    durable: bool = True,
    mode: int | None = None,
    draft: str | None = None,
) -> None:
    """Raises OSError, and then leaves no draft behind.

    Unless it is `durable`, it does not wait for the disk. Without a `mode`, the umask decides.
    The draft is hidden and unique. A file's only writer may name it, so that kills leave just one.
    """
    folder, name = os.path.split(os.path.abspath(path))
    draft = draft or os.path.join(folder, f".{name}.{os.urandom(4).hex()}")
    try:
        with suppress(FileNotFoundError):
            os.unlink(draft)
        with open(draft, "xb") as file:
            if mode is not None:
                os.fchmod(file.fileno(), mode)
            file.write(data)
            file.flush()
            if durable:
                os.fsync(file.fileno())
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise
    if durable:
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
