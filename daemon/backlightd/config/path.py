"""Where the configuration file is."""

from collections.abc import Sequence
from itertools import pairwise

DEFAULT_PATH = "/etc/backlightd/backlightd.toml"


def config_in(command: Sequence[str]) -> str:
    """The file that the daemon reads when a unit runs it with this command."""
    path = DEFAULT_PATH
    # A wrapper may have a -c of its own, as in `taskset -c 0 backlightd`.
    start = next((at for at, word in enumerate(command) if word.endswith("backlightd")), 0)
    for before, word in pairwise(command[start:]):
        name, has_value, value = word.partition("=")
        if _is_the_option(before):
            path = word
        elif has_value and _is_the_option(name):
            path = value
        elif word.startswith("-c"):
            path = word[2:]
    return path


def _is_the_option(word: str) -> bool:
    """A long option may be abbreviated."""
    return word == "-c" or (len(word) > 2 and "--config".startswith(word))
