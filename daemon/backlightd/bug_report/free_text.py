"""Keeping free text out of a report. A comment or an unknown key could hold anything."""

import json
import re
from collections.abc import Iterator
from typing import Any

from backlightd.admin.privacy import HIDDEN
from backlightd.config.keys import TABLES
from backlightd.config.syntax import UNREADABLE, fold_key, key_as_written

_KEYS = {key for rows in TABLES.values() for key in rows}


def _is_known(key: str) -> bool:
    return fold_key(key) in _KEYS


def settings(table: dict[str, Any], title: str = "") -> Iterator[str]:
    """A parsed file as lines, so with no comments. The value of an unknown key is hidden."""
    inner = {key: value for key, value in table.items() if _tables_in(value)}
    if title and (len(inner) < len(table) or not table):
        yield f"[{title}]"
    for key, value in table.items():
        if key not in inner:
            is_shown = _is_known(key) and value != UNREADABLE
            shown = json.dumps(value, ensure_ascii=False, default=str) if is_shown else HIDDEN
            # A line that is not TOML may be a remark, whose first word only looks like a key.
            is_remark = value == UNREADABLE and not _is_known(key)
            yield HIDDEN if is_remark else f"{key_as_written(key)} = {shown}"
    for key, value in inner.items():
        name = HIDDEN if key.startswith(UNREADABLE) else key_as_written(key)
        for each in _tables_in(value):
            yield from settings(each, f"{title}.{name}".removeprefix("."))


def _tables_in(value: object) -> list[dict[str, Any]]:
    items = value if isinstance(value, list) else [value]
    return [each for each in items if isinstance(each, dict)]


def without_free_text(mistake: str) -> str:
    """A message about a mistake quotes the file, which may be at a comment or an unknown key."""
    start, found, line = mistake.partition(" is not valid TOML: ")
    if found:
        is_setting = line.startswith("[") or _is_known(re.split("[=:]", line)[0])
        return start + found + (re.sub("(#|;|//).*", HIDDEN, line) if is_setting else HIDDEN)
    setting = re.search(r"(\S+) = (.*): ", mistake)
    if setting is None or (_is_known(setting[1]) and "{" not in setting[2]):
        return mistake
    return mistake[: setting.start(2)] + HIDDEN + mistake[setting.end(2) :]
