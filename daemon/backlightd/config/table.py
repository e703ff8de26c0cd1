"""One table of the file: keys in any letter case, and errors that say where."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from backlightd.config import values
from backlightd.config.document import ConfigError
from backlightd.config.syntax import key_as_written, quoted
from backlightd.spelling import nearest, suggestion

_T = TypeVar("_T")
_LONGEST_NAME = 64
NAMED_TABLES = ("chip", "bank", "thermal")
TABLES = (*NAMED_TABLES, "power", "ambient", "keys", "idle")


def _shown(value: object) -> str:
    try:
        words = str(value).lower() if isinstance(value, bool) else repr(value).replace("'", '"')
    except ValueError:
        return "(a huge number)"
    if hasattr(value, "isoformat"):
        # TOML takes 00:05:00 for a time of day.
        words = str(value)
    return words if len(words) <= 60 else f"{words[:57]}..."


def _is_repeated_table(content: object) -> bool:
    """Whether it was written with [[double brackets]]."""
    return isinstance(content, list) and bool(content) and isinstance(content[0], dict)


class Table:
    def __init__(self, path: str, title: str, content: object, warnings: list[str]) -> None:
        self._path = path
        self._title = title
        self._warnings = warnings
        if _is_repeated_table(content):
            raise ConfigError(f"{path}: [[{title}]]: write [{title}], with single brackets")
        if not isinstance(content, dict):
            raise ConfigError(f"{path}: {title} must be a table, headed [{title}]")
        self._content: dict[str, Any] = content
        self._spelling: dict[str, str] = {}
        for key in content:
            if (other := self._spelling.setdefault(self._fold(key), key)) != key:
                raise self.error(None, f"{other} and {key} are the same name; remove one")

    @staticmethod
    def _fold(key: str) -> str:
        return key.strip().lower().replace("-", "_")

    def _place(self, key: str | None) -> str:
        parts = [f"[{self._title}]"] if self._title else []
        if key in self._spelling:
            written = self._spelling[key]
            value = self._content[written]
            name = written if written.isprintable() and len(written) < 80 else _shown(written)
            parts.append(name if isinstance(value, dict) else f"{name} = {_shown(value)}")
        elif key:
            parts.append(key)
        return f"{self._path}: {' '.join(parts)}" if parts else self._path

    def error(self, key: str | None, problem: str) -> ConfigError:
        return ConfigError(f"{self._place(key)}: {problem}")

    def warn(self, key: str | None, problem: str) -> None:
        self._warnings.append(f"{self._place(key)}: {problem}")

    def __contains__(self, key: str) -> bool:
        return key in self._spelling

    def allow(self, keys: Collection[str], context: str = "") -> None:
        for key in self._spelling:
            if key in keys:
                continue
            if self._title and isinstance(self.written(key), dict):
                raise self._nested_table_error(self._spelling[key], keys)
            if not self._title and not isinstance(self.written(key), dict | list):
                raise self.error(key, "put it under the heading of its table, such as [chip.main]")
            raise self.error(key, f"unknown key{context}; {suggestion(key, keys)}")

    def _nested_table_error(self, inner: str, keys: Collection[str]) -> ConfigError:
        kind, _, name = self._title.partition(".")
        if not name and (meant := nearest(inner, keys)):
            advice = f"unknown key; did you mean {meant}?"
        elif not name:
            advice = f"this table takes no name; write [{kind}]"
        elif inner.lower() in TABLES:
            advice = f"tables do not nest; start the heading with [{inner}"
            advice += ".NAME]" if inner.lower() in NAMED_TABLES else "]"
        else:
            advice = f"a name with a dot needs quotes; write [{kind}.{quoted(f'{name}.{inner}')}]"
        return ConfigError(f"{self._path}: [{self._title}.{key_as_written(inner)}]: {advice}")

    def written(self, key: str) -> object:
        """The value as it is in the file, or None."""
        return self._content[self._spelling[key]] if key in self else None

    def need(self, key: str, read: Callable[[object], _T], example: str) -> _T:
        if key not in self:
            raise self.error(key, f"missing; add, for example, {key} = {example}")
        try:
            return read(self._content[self._spelling[key]])
        except ValueError as error:
            raise self.error(key, str(error)) from None

    def get(self, key: str, read: Callable[[object], _T], default: _T) -> _T:
        return self.need(key, read, "") if key in self else default

    def given(self, **readers: Callable[[object], Any]) -> dict[str, Any]:
        """Only the keys that are there, so that each default has one home: its class."""
        return {key: self.need(key, read, "") for key, read in readers.items() if key in self}

    def table(self, key: str) -> "Table":
        content = self._content[self._spelling[key]] if key in self else {}
        return Table(self._path, f"{self._title}.{key}".lstrip("."), content, self._warnings)

    def named_tables(self, key: str) -> dict[str, "Table"]:
        """The [key.NAME] tables."""
        if key in self and isinstance(self._content[self._spelling[key]], list):
            raise self.error(None, f"write [{key}.NAME], with a name and single brackets")
        group, tables = self.table(key), {}
        for folded, name in group._spelling.items():
            content = group._content[name]
            if not isinstance(content, dict) and not _is_repeated_table(content):
                raise group.error(folded, f"the table needs a name, such as [{key}.main]")
            try:
                if values.text(name) != name or len(name) > _LONGEST_NAME:
                    raise ValueError(f"keep it to {_LONGEST_NAME} characters, with no space around")
            except ValueError as error:
                raise group.error(folded, f"not a usable name: {error}") from None
            tables[name] = Table(self._path, f"{key}.{name}", content, self._warnings)
        return tables
