"""Finding what a mistyped word was meant to be."""

from collections.abc import Collection, Iterable


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The one choice that is most like the word, if any is."""
    from difflib import get_close_matches

    # The dashes that every option begins with are no likeness.
    typed = word[:80].strip().lower().lstrip("-")
    by_lower = {choice.lower().lstrip("-"): choice for choice in choices}
    # The same letters in another order: "stauts", or "low_battery" for "battery_low".
    swapped = [each for each in by_lower if sorted(each) == sorted(typed)]
    begun = [each for each in by_lower if typed and each.startswith(typed)]
    # People seldom get the first letter wrong, so a word that begins otherwise must be very close.
    alike = [each for each in by_lower if each[:1] == typed[:1]]
    for candidates, cutoff in ((swapped, 0.0), (begun, 0.0), (by_lower, 0.66), (alike, 0.55)):
        if close := get_close_matches(typed, candidates, n=1, cutoff=cutoff):
            return by_lower[close[0]]
    return None


def misspelt(word: str, choices: Iterable[str]) -> str | None:
    """The choice that the word is, but for a slip of a letter or two."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(word[:80], list(choices), n=1, cutoff=0.85)), None)


def did_you_mean(word: str, choices: Iterable[str], otherwise: str) -> str:
    meant = nearest(word, choices)
    return otherwise if meant is None else f"did you mean {meant}?"


def suggestion(word: str, choices: Collection[str]) -> str:
    listed = f"the choices are {', '.join(choices)}" if choices else "there are none"
    return did_you_mean(word, choices, listed)
