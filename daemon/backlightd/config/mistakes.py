"""Common mistakes in TOML, each with the line that the writer probably meant."""

import re
import tomllib
from collections.abc import Iterator

from backlightd.config.syntax import UNDECODED, UNREADABLE, key_as_written, quoted, without_text

_MAX_LINE_LENGTH = 200
_SETTING = r"([\w .-]+?)\s*(==?|:)\s*(.*)"
_BOOLEANS = dict.fromkeys(("true", "yes", "on"), "true")
_BOOLEANS |= dict.fromkeys(("false", "no", "off"), "false")


def take_out(error: ValueError, lines: list[str]) -> tuple[int, str]:
    """Gives the line that tomllib has refused and what to say, and takes it out of `lines`."""
    at = re.search(r"at line (\d+)", str(error))
    failed = min(int(at[1]), len(lines)) if at else len(lines)
    first = _start_of_statement(lines, failed)
    is_one_line = without_text(lines[first - 1]).rstrip().endswith("]")
    if not is_one_line and re.match(r"\s*(;|//)", lines[failed - 1]):
        first = failed
    line = lines[first - 1].strip()[:_MAX_LINE_LENGTH]
    stand_in = _stand_in(line)
    if re.search("overwrite|twice|Duplicate|redefine|immutable", str(error)):
        advice = "it is given twice, so remove or rename one"
        stand_in = f"[{quoted(f'{UNREADABLE}{first}')}]" if line.startswith("[") else ""
    elif first < failed and not is_one_line and "[" in lines[first - 1]:
        advice = (
            f"the list that starts here goes wrong by line {failed}; "
            "put a comma between its items, and close every [ with a ]"
        )
    else:
        advice = _advice(line)
    lines[first - 1] = stand_in
    # The rest of a list, or of a table in braces, goes with it.
    for index in range(first, len(lines) if re.search(r"=\s*[\[{]", line) else 0):
        if re.match(r"\s*(\[+\s*[A-Za-z]|[\w-]+\s*[=:])", lines[index]):
            break
        lines[index] = ""
    shown = line if line.isprintable() else repr(line)
    return first, f"line {first} is not valid TOML: {shown}: {advice}"


def _start_of_statement(lines: list[str], number: int) -> int:
    """Where a list that is still open at line `number` began, or since Python 3.15 a table."""
    start, depth = number, 0
    for index, line in enumerate(lines[: number - 1], 1):
        start = start if depth else index
        bare = without_text(line)
        depth = max(0, depth + sum(map(bare.count, "[{")) - sum(map(bare.count, "]}")))
    return start if depth else number


def _stand_in(line: str) -> str:
    """A valid line, with which the rest of the file keeps its meaning."""
    if line.startswith("["):
        return _heading(line)
    setting = re.match(_SETTING, line)
    return f"{_key(setting[1])} = {quoted(UNREADABLE)}" if setting else ""


def _key(written: str) -> str:
    return key_as_written("_".join(written.split()))


def _heading(line: str) -> str:
    inside = line.lstrip("[").partition("]")[0].strip()
    names = [each.strip("\"'") for each in re.split(r"\s*[.:/ ]\s*", inside, maxsplit=1)]
    return f"[{'.'.join(key_as_written(name) for name in names if name) or 'chip.main'}]"


def _advice(line: str) -> str:
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line.partition("#")[0]):
        return 'replace the curly quotes with straight ones (")'
    if UNDECODED in line.partition("#")[0]:
        return "save the file as UTF-8"
    if not line.replace("\t", " ").isprintable():
        return "remove the invisible control character"
    if line.startswith("```"):
        return "remove the lines of backquotes, which only mark a block of code on a web page"
    remark = re.fullmatch(r"(.*?)\s*(?:;+|//)\s*(\S.*)", line)
    if remark and (not remark[1] or (_parses(remark[1]) and not _parses(remark[2]))):
        return "start a comment with #: " + f"{remark[1]} # {remark[2]}".strip()
    line = re.sub(r"""\s*#[^"']*$""", "", line)
    if line.startswith("["):
        if line.partition("]")[2].strip("] \t"):
            return "put the heading on a line of its own, and start a comment with #"
        return ("put the name in quotes: " if '"' in _heading(line) else "write ") + _heading(line)
    if len(re.findall(r"\w\s*=(?!=)", without_text(line))) > 1 and "{" not in line:
        return "put each key on a line of its own"
    if setting := re.fullmatch(_SETTING, line):
        return _setting_advice(_key(setting[1]), setting[2], setting[3])
    return "write a [heading] or key = value, or start a comment with #"


def _setting_advice(key: str, separator: str, written: str) -> str:
    if not written and separator == ":":
        return f"write a heading in brackets, such as [chip.main], or {key} = VALUE"
    if not written:
        return "give a value after the =, or remove the line"
    if written.lower() in ("none", "null"):
        return "to leave a key unset, remove the line"
    for reason, value in _repairs(written):
        if _parses(f"{key} = {value}"):
            if separator != "=":
                reason = "put = between a key and its value"
            return f"{reason}: {key} = {value}"
    if written.startswith("{") and key != "curve":
        return 'write a table in braces on one line: { dim_after = "15s", off_after = "1min" }'
    return "write a list in brackets with commas, such as [[60, 100], [80, 30]]"


def _repairs(value: str) -> Iterator[tuple[str, str]]:
    """Other ways to write a value. The first that is valid TOML is the one to suggest."""
    yield "write the key like this", value
    value = value.rstrip(",; ")
    yield "remove the punctuation at the end", value
    if value.lower() in _BOOLEANS:
        yield "write true or false, in lower case", _BOOLEANS[value.lower()]
    if number := re.fullmatch(r"(-?)0*(\d*)(?:[.,](\d{0,2})|\.(\d+))?", value):
        sign, whole, fraction = number[1], number[2] or "0", number[3] or number[4]
        yield "write the number like this", sign + whole + (f".{fraction}" if fraction else "")
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", value):
        yield "write a decimal point as a dot, and thousands with no comma", value.replace(",", "")
    if value.startswith(("[", "(")) or re.match(r'"[^"]*"\s*,\s*"', value):
        yield "write the list like this", _as_list(value)
    elif not value.startswith("{"):
        yield "put the value in quotes", quoted(value.strip("'\""))


def _as_list(value: str) -> str:
    items = re.findall(r""""[^"]*"|'[^']*'|[^][(),\s"']+""", value)
    if items and all(re.fullmatch(r"-?[\d.]+%?", item) for item in items) and len(items) % 2 == 0:
        numbers = [item.rstrip("%") for item in items]
        pairs = zip(numbers[::2], numbers[1::2], strict=True)
        return "[" + ", ".join(f"[{x}, {y}]" for x, y in pairs) + "]"
    if any(item[0].isdigit() for item in items):
        return value
    return "[" + ", ".join(quoted(item.strip("\"'")) for item in items) + "]"


def _parses(text: str) -> bool:
    try:
        return bool(tomllib.loads(text))
    except ValueError:
        return False
