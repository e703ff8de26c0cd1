"""The little that the reader must know of TOML's syntax before tomllib has parsed a file."""

import re

# Replaces a byte whose meaning depends on a code page that the file does not name.
UNDECODED = "\ufffd"
# Stands for a value or a heading that is not valid TOML, and has been reported.
UNREADABLE = "\0"

# A string or a comment. Each kind matches even when unclosed, so no input makes a scan quadratic.
_TEXT = (
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*"
)


def without_text(source: str) -> str:
    """`source` with its strings and comments removed."""
    return re.sub(_TEXT, "", source, flags=re.DOTALL)


def with_plain_spaces(source: str) -> str:
    """Text pasted from a web page has no-break spaces, which TOML allows only in strings."""
    return re.sub(f"({_TEXT})|[^\\S\\n]", lambda match: match[1] or " ", source, flags=re.DOTALL)


def quoted(text: str) -> str:
    """`text` as a TOML string."""
    return '"' + re.sub(r'["\\\0-\x1f\x7f]', _escape, text) + '"'


def fold_key(key: str) -> str:
    """A key may be written in any letter case, and with hyphens."""
    return key.strip().lower().replace("-", "_")


def key_as_written(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def _escape(match: re.Match[str]) -> str:
    return f"\\{match[0]}" if match[0].isprintable() else f"\\u{ord(match[0]):04x}"
