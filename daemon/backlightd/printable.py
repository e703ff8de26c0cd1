"""Text from a file, a device or another program, made safe to print."""

import re

# Controls, line breaks, direction overrides, and bytes that were not UTF-8. Joiners and no-break
# spaces are part of ordinary writing, and stay.
_HARMFUL = r"[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def plain(text: str) -> str:
    """Anything that a terminal would obey is written as an escape."""
    return re.sub(_HARMFUL, lambda match: ascii(match[0])[1:-1], text)
