"""Text from a user's file, made safe to show."""

from __future__ import annotations

import re

# Control characters but for tab and newline, overrides of the writing direction, and what XML forbids.
_ACTIVE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With each character that a terminal would obey spelt out as JSON spells it, so JSON stays valid."""
    return _ACTIVE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
