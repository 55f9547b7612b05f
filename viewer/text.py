"""Users' text, made safe to show."""

import unicodedata


def printable(text: str) -> str:
    """`text` on one line, with control characters and undecodable bytes written as escapes."""
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") else character
        for character in text
    )
