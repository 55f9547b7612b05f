"""Text for people: their own made safe to show, and tables."""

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
    """A table that also lines up in a terminal. Headings come first; figures follow `words` columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(
        1, ["-" * (width - 1) + ("-" if place < words else ":") for place, width in enumerate(widths)]
    )
    aligns = [f"{'<' if place < words else '>'}{width}" for place, width in enumerate(widths)]
    return "\n".join(f"| {' | '.join(map(format, row, aligns))} |" for row in cells)
