"""Text for the terminal: making a user's text safe to show, and laying out tables."""

import unicodedata
from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """`text` on one line, with control characters and undecodable bytes written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") else character
        for character in text
    )


def markdown(rows: Iterable[Sequence[str]], words: int = 1) -> str:
    """A table that also lines up in a terminal. The first row holds the headings.

    The first `words` columns are aligned left, and the rest, which hold figures, right.
    """
    headings, *body = cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    rule = ["-" * width if place < words else "-" * (width - 1) + ":" for place, width in enumerate(widths)]
    formats = [f"<{width}" if place < words else f">{width}" for place, width in enumerate(widths)]
    return "\n".join(f"| {' | '.join(map(format, row, formats))} |" for row in (headings, rule, *body))
