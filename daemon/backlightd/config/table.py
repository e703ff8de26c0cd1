"""One table of the file: keys in any letter case, and messages that say where.

A mistake is recorded and the reading goes on, so that one run finds them all. A key that has been
refused has its default, and draws no second message.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeVar

from backlightd.config import values
from backlightd.config.document import Report
from backlightd.config.keys import KEY_SYNONYMS, NAMED_TABLES, TABLE_SYNONYMS, TABLES, Rows
from backlightd.config.syntax import UNREADABLE, fold_key, key_as_written, quoted
from backlightd.spelling import misspelt, nearest

_Record = TypeVar("_Record", bound=NamedTuple)
_MAX_NAME_LENGTH = 64
_MAX_TABLES = 256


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


def _heading(kind: str) -> str:
    return f"[{kind}.NAME]" if kind in NAMED_TABLES else f"[{kind}]"


def _homes(key: str, with_synonyms: bool) -> list[str]:
    meant = [each for each, words in KEY_SYNONYMS.items() if with_synonyms and key in words]
    found = [kind for kind, rows in TABLES.items() if key in rows]
    return found or [kind for kind, rows in TABLES.items() if any(each in rows for each in meant)]


def _meant(key: str, keys: Collection[str], synonyms: Mapping[str, Collection[str]]) -> str | None:
    by_word = {word: each for each in reversed(list(keys)) for word in synonyms.get(each, ())}
    return by_word.get(key) or nearest(key, keys) or by_word.get(misspelt(key, by_word) or "")


class Table:
    def __init__(self, report: Report, title: str, content: dict[str, Any]) -> None:
        self._report = report
        self._title = title
        self._content = content
        self._rows: Rows = {}
        self._values: dict[str, Any] = {}
        self._refused: set[str] = set()
        self._spelling: dict[str, str] = {}
        for key, value in content.items():
            if (other := self._spelling.setdefault(fold_key(key), key)) != key:
                self.refuse(None, f"{other} and {key} are the same name; remove one")
            elif report.mistakes and UNREADABLE in (key[:1], value):
                self._refused.add(fold_key(key))

    def _place(self, key: str | None) -> str:
        parts = [f"[{self._title}]"] if self._title else []
        if key in self._spelling:
            written, value = self._spelling[key], self.written(key)
            if isinstance(value, dict):
                return f"[{self._title}{'.' * len(parts)}{key_as_written(written[:80])}]: "
            name = written if written.isprintable() and len(written) < 80 else _shown(written)
            parts.append(f"{name} = {_shown(value)}")
        elif key:
            parts.append(key)
        return f"{' '.join(parts)}: " if parts else ""

    def refuse(self, key: str | None, problem: str) -> None:
        if key not in self._refused:
            self._report.refuse(self._place(key) + problem)
        if key is not None:
            self._refused.add(key)
            self._values.pop(key, None)

    def warn(self, key: str | None, problem: str | None) -> None:
        if problem is not None:
            self._report.warn(self._place(key) + problem)

    def __contains__(self, key: str) -> bool:
        """Whether the writer gave it, or tried to."""
        return key in self._spelling or key in self._refused

    def __getitem__(self, key: str) -> Any:
        return self._values.get(key, self._rows[key].default)

    @property
    def has_no_mistakes(self) -> bool:
        """In the whole file, so far."""
        return not self._report.mistakes

    def is_valid(self, *keys: str) -> bool:
        return self._refused.isdisjoint(keys)

    def written(self, key: str) -> Any:
        """The value as it is in the file, or None."""
        return self._content[self._spelling[key]] if key in self._spelling else None

    def read(self, rows: Rows) -> "Table":
        self._rows = rows
        self.allow(rows)
        for key, row in rows.items():
            self.refine(key, row.read)
            if row.warning is not None and key in self._values:
                self.warn(key, row.warning(self.written(key)))
            if row.is_required:
                self.need(key)
        return self

    def refine(self, key: str, read: Callable[[object], object]) -> Any:
        """Read a key that is there, with a reader that may know more than its row does."""
        if key in self._spelling and self.is_valid(key):
            try:
                self._values[key] = read(self.written(key))
            except ValueError as error:
                self.refuse(key, str(error))
        return self[key]

    def need(self, key: str, example: str = "") -> Any:
        if key not in self:
            example = example or self._rows[key].example
            self.refuse(key, f"missing; add, for example, {key} = {example}")
        return self[key]

    def build(self, record: type[_Record], **fields: object) -> _Record:
        """Each field that is not given here comes from the key of the same name."""
        return record._make(fields[f] if f in fields else self[f] for f in record._fields)

    def allow(self, keys: Collection[str], context: str = "") -> None:
        synonyms = KEY_SYNONYMS if self._title else TABLE_SYNONYMS
        for key in self._spelling:
            if key in keys or not self.is_valid(key):
                continue
            meant = _meant(key, keys, synonyms)
            self.refuse(key, self._advice(key, meant, keys, context))
            if meant is not None and meant not in self:
                self._refused.add(meant)
            elif self._title and len(self._content) == 1 and isinstance(self.written(key), dict):
                # The keys of [ambient] are not missing: they are under [ambient.room].
                self._refused.update(keys)

    def _advice(self, key: str, meant: str | None, keys: Collection[str], context: str) -> str:
        kind, _, name = self._title.partition(".")
        is_table = isinstance(self.written(key), dict) or _is_repeated_table(self.written(key))
        homes = " or ".join(_heading(home) for home in _homes(key, not meant) if home != kind)
        if not kind and not is_table:
            return f"put it under the heading of its table, such as {homes or '[chip.main]'}"
        if not kind:
            if guess := _heading(meant) if meant else homes:
                return f"unknown table; did you mean {guess}?"
            return f"unknown table; the choices are {', '.join(map(_heading, keys))}"
        if is_table and key in TABLES:
            return f"tables do not nest; start the heading with {_heading(key)}"
        if is_table and kind in NAMED_TABLES:
            dotted = quoted(f"{name}.{self._spelling[key]}")
            return f"a name with a dot needs quotes; write [{kind}.{dotted}]"
        if is_table and not meant:
            return f"this table takes no name; write [{self._title}]"
        hints = [f"did you mean {meant}?"] if meant else []
        if homes:
            model = ', with model = "sysfs"' if key == "device" else ""
            hints.append(f"it belongs in {homes}{model}")
        advice = " If not, ".join(hints) or f"the choices are {', '.join(keys)}"
        return f"unknown key{context}; {advice}"

    def table(self, key: str) -> "Table":
        """It is empty if it is missing or refused, and then has nothing more to report."""
        title = f"{self._title}.{self._spelling.get(key, key)}".lstrip(".")
        content = self.written(key)
        if _is_repeated_table(content):
            heading = _heading(key) if not self._title else f"[{title}]"
            self.refuse(key, f"write {heading}, with single brackets")
        elif content is not None and not isinstance(content, dict):
            self.refuse(key, f"it must be a table, headed [{title}]")
        if content is None or not self.is_valid(key):
            return Table(Report(""), title, {})
        return Table(self._report, title if self._title else key, content)

    def named_tables(self, kind: str) -> dict[str, "Table"]:
        """The [kind.NAME] tables."""
        group = self.table(kind)
        if (count := len(group._spelling)) > _MAX_TABLES:
            raise self._report.error(f"there are {count} {kind} tables; the limit is {_MAX_TABLES}")
        tables = {}
        for folded, name in group._spelling.items():
            content = group.written(folded)
            if not isinstance(content, dict) and not _is_repeated_table(content):
                group.refuse(folded, f"the table needs a name, such as [{kind}.main]")
                self._refused.add(kind)
                return {}
            try:
                if values.text(name) != name or len(name) > _MAX_NAME_LENGTH:
                    raise ValueError(
                        f"keep it to {_MAX_NAME_LENGTH} characters, with no space around"
                    )
            except ValueError as error:
                group.refuse(folded, f"not a usable name: {error}")
            tables[name] = group.table(folded)
        return tables
