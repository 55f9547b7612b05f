"""A line of text that is being typed, and what each key does to it."""

import re
from typing import NamedTuple

from viewer.window.settings.chords import Chord, Key


class Line(NamedTuple):
    """The selection lies between `anchor` and `caret`, which count characters."""

    text: str
    anchor: int
    caret: int

    @classmethod
    def of_path(cls, path: str) -> "Line":
        """With the file's name selected, short of its suffix, so that typing replaces just that."""
        stem = re.search(r"([^/\\]*?)(\.[^./\\]*)?$", path)
        assert stem
        return cls(path, *stem.span(1))

    @classmethod
    def at_end(cls, text: str) -> "Line":
        return cls(text, len(text), len(text))

    @property
    def selection(self) -> tuple[int, int]:
        return min(self.anchor, self.caret), max(self.anchor, self.caret)

    def with_typed(self, text: str) -> "Line":
        """With `text` in place of the selection."""
        start, stop = self.selection
        return Line(self.text[:start] + text + self.text[stop:], start + len(text), start + len(text))


def edited(line: Line, chord: Chord) -> Line:
    """The line after a key. Shift selects, and Ctrl goes by words."""
    key = " " if chord.key == Key.SPACE else chord.key
    if len(key) == 1:
        if chord.ctrl or chord.alt:
            return Line(line.text, 0, len(line.text)) if chord == Chord("a", ctrl=True) else line
        return line.with_typed(key)
    start, stop = line.selection
    before, after = _neighbours(line, by_words=chord.ctrl)
    if key in (Key.BACKSPACE, Key.DELETE):
        if start == stop:
            line = line._replace(anchor=before if key == Key.BACKSPACE else after)
        return line.with_typed("")
    if start != stop and not chord.shift:
        before, after = start, stop
    places: dict[str, int] = {Key.LEFT: before, Key.RIGHT: after, Key.HOME: 0, Key.END: len(line.text)}
    if key not in places:
        return line
    return Line(line.text, line.anchor if chord.shift else places[key], places[key])


def _neighbours(line: Line, by_words: bool) -> tuple[int, int]:
    """The places one character, or one word, before and after the caret."""
    step = re.compile(r"\W*\w*" if by_words else r".?", re.DOTALL)
    back, on = (
        len(step.findall(side)[0]) for side in (line.text[: line.caret][::-1], line.text[line.caret :])
    )
    return line.caret - back, line.caret + on
