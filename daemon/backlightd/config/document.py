"""From a file's bytes to a TOML document."""

import codecs
import os
import re
import tomllib
from typing import Any

from backlightd.config.syntax import with_plain_spaces, without_text
from backlightd.printable import plain

MAX_BYTES = 1_000_000
_MAX_DEPTH = 16
_MAX_MISTAKES = 50
_MORE = "there may be more mistakes after these"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class ConfigError(Exception):
    """One line for each mistake, which names the file and the key, and says how to fix it."""

    def __init__(self, *mistakes: str) -> None:
        self.mistakes = [plain(each) for each in mistakes]
        super().__init__("\n".join(self.mistakes))


class Report:
    """What is wrong with one file."""

    def __init__(self, path: str) -> None:
        self._path = path
        self.mistakes: list[str] = []
        self.warnings: list[str] = []

    def warn(self, problem: str) -> None:
        self.warnings.append(plain(f"{self._path}: {problem}"))

    def refuse(self, problem: str) -> None:
        if len(self.mistakes) == _MAX_MISTAKES:
            raise self.error(_MORE)
        self.mistakes.append(f"{self._path}: {problem}")

    def error(self, *problems: str) -> ConfigError:
        return ConfigError(*self.mistakes, *(f"{self._path}: {each}" for each in problems))


def read_document(path: str, report: Report | None = None) -> dict[str, Any]:
    """With a report, lines that are not valid TOML are recorded there, and the rest is given."""
    text = _decode(_read_bytes(path))
    if "\0" in text:
        raise ConfigError(f"{path}: this is not a text file")
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    bare = without_text(text)
    if _is_nested_too_deeply(bare):
        raise ConfigError(f"{path}: nested more than {_MAX_DEPTH} deep; no key needs more than 2")
    if not bare.isascii():
        text = with_plain_spaces(text)
    found = report or Report(path)
    document = _parse(text, found)
    if report is None and found.mistakes:
        raise found.error()
    return document


def _parse(text: str, report: Report) -> dict[str, Any]:
    lines, refused = text.rstrip("\n").split("\n"), set()
    # Each mistake costs another parse, so a large file gets fewer.
    for _ in range(1 + min(2 * _MAX_MISTAKES, 2 * MAX_BYTES // (len(text) + 1))):
        try:
            return tomllib.loads("\n".join(lines))
        except ValueError as error:
            from backlightd.config.mistakes import take_out

            number, problem = take_out(error, lines)
            if number not in refused:
                report.refuse(problem)
            refused.add(number)
    raise report.error(_MORE)


def _read_bytes(path: str) -> bytes:
    try:
        # Opening a FIFO that has no writer must not hang.
        with open(path, "rb", opener=lambda p, flags: os.open(p, flags | os.O_NONBLOCK)) as file:
            os.set_blocking(file.fileno(), True)
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise ConfigError(
            f"{path}: no such file; write one with `backlightd init`, "
            "or use --simulate to try the daemon without hardware"
        ) from None
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise ConfigError(f"{path}: larger than 1 MB; is it the right file?")
    return data


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 4 * data.count(0) > len(data):
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    # Legacy code pages all agree on ASCII. The rest is harmless in comments and refused in values.
    return data.decode(encoding, errors="replace")


def _is_nested_too_deeply(bare: str) -> bool:
    """tomllib recurses on brackets, and is quadratic in the parts of a dotted key."""
    depth = dots = 0
    for mark in re.findall(r"[][{}.=,\n]", bare):
        depth = max(0, depth + (mark in "[{") - (mark in "]}"))
        dots = dots + 1 if mark == "." else 0
        if max(depth, dots) > _MAX_DEPTH:
            return True
    return False
