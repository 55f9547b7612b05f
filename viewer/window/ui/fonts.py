"""Which font draws which letters: our own DejaVu Sans where it can, and otherwise one of the system's.

Looking for a font is slow, so `runs` only notes what it lacks, and `search` finds it on another thread.
"""

import contextlib
import itertools
import os
import subprocess
import sys
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from PIL import ImageFont

from viewer.core.files import ASSETS

_BITMAP_SIZES = (109, 96, 64, 160)  # Fonts of colour emoji have only some such size.
_NO_LETTER = "\U0010fffd"
# Where there is no fontconfig to ask. Between them, each system's cover the living scripts and emoji.
_SYSTEM_FONTS = {
    "win32": (
        *("segoeui.ttf", "msyh.ttc", "YuGothR.ttc", "malgun.ttf"),
        *("LeelawUI.ttf", "Nirmala.ttf", "Nirmala.ttc"),
        *("ebrima.ttf", "gadugi.ttf", "mmrtext.ttf", "himalaya.ttf", "seguiemj.ttf", "seguisym.ttf"),
    ),
    "darwin": (
        *("Hiragino Sans GB.ttc", "AppleSDGothicNeo.ttc", "GeezaPro.ttc", "Kohinoor.ttc"),
        *("Supplemental/Thonburi.ttc", "Apple Color Emoji.ttc", "Supplemental/Arial Unicode.ttf"),
    ),
}


class Face(NamedTuple):
    path: str
    number: int = 0  # its index in a file that holds several faces


class TextRun(NamedTuple):
    text: str
    face: Face


OWN = Face(str(ASSETS / "DejaVuSans.ttf"))
_known = [OWN]
lacking: set[str] = set()
_sought: set[str] = set()


def generation() -> int:
    """A number that grows as fonts are found. Caches of drawn text take it as part of their key."""
    return len(_known)


def runs(text: str) -> tuple[TextRun, ...]:
    """The text in the order that it is read, cut where the font changes. A word is never cut."""
    return (TextRun(text, OWN),) if text.isascii() else _runs(text, generation())


def search() -> None:
    """Look for fonts that have what is lacking."""
    while lacking:
        word = lacking.pop()
        _sought.update(word)
        if any(_has(face, word) for face in _known):
            continue
        if found := next((face for face in _candidates(word) if _has(face, word)), None):
            _known.append(found)


@lru_cache(maxsize=64)
def font(face: Face, size: int) -> ImageFont.FreeTypeFont:
    """The face at that size, or a bitmap font at its own. Raises OSError."""
    for fixed in (size, *_BITMAP_SIZES[:-1]):
        with contextlib.suppress(OSError):
            return ImageFont.truetype(face.path, fixed, face.number)
    return ImageFont.truetype(face.path, _BITMAP_SIZES[-1], face.number)


@lru_cache(maxsize=4096)
def _runs(text: str, _generation: int) -> tuple[TextRun, ...]:
    found: list[TextRun] = []
    for word in _words(text):
        face = next((face for face in _known if _has(face, word)), OWN)
        if not (_has(face, word) or _sought.issuperset(word)):
            lacking.add(word)
        if found and (found[-1].face == face or (word.isspace() and _has(found[-1].face, word))):
            found[-1] = found[-1]._replace(text=found[-1].text + word)
        else:
            found.append(TextRun(word, face))
    return tuple(found)


def _words(text: str) -> Iterator[str]:
    """Cut text into stretches of one script. Letters join only within a font, so each stretch gets one."""
    script = ""

    def script_of(character: str) -> str:
        nonlocal script
        category = unicodedata.category(character)
        if category[0] != "M" and category not in ("Cf", "Sk"):  # These go with the letter before.
            script = unicodedata.name(character, "?").split()[0] if category[0] == "L" else category
        return script

    return ("".join(letters) for _, letters in itertools.groupby(text, script_of))


def _has(face: Face, word: str) -> bool:
    return all(_has_letter(face, letter) for letter in _visible(word))


def _visible(word: str) -> list[str]:
    return [c for c in word if unicodedata.category(c) != "Cf" and not "\ufe00" <= c <= "\ufe0f"]


@cache
def _has_letter(face: Face, letter: str) -> bool:
    """Whether the face has the letter. Pillow does not say, but draws every missing one as the same box."""

    def drawn(text: str) -> tuple[float, bytes]:
        return plain.getlength(text), bytes(plain.getmask(text))

    try:
        plain = _plain_font(face)
        return drawn(letter) != drawn(_NO_LETTER)
    except OSError:
        return False


@lru_cache(maxsize=8)
def _plain_font(face: Face) -> ImageFont.FreeTypeFont:
    return font(face, 12).font_variant(layout_engine=ImageFont.Layout.BASIC)


def _candidates(word: str) -> list[Face]:
    if sys.platform in _SYSTEM_FONTS:
        windows = Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")
        folder = windows if sys.platform == "win32" else Path("/System/Library/Fonts")
        return [Face(str(folder / name)) for name in _SYSTEM_FONTS[sys.platform] if (folder / name).exists()]
    letters = " ".join(f"{ord(letter):x}" for letter in _visible(word))
    command = ["fc-match", "--format", "%{index} %{file}", f"sans-serif:charset={letters}"]
    try:
        number, path = subprocess.run(command, capture_output=True, check=True).stdout.split(b" ", 1)
        return [Face(os.fsdecode(path), int(number))]
    except (OSError, ValueError, subprocess.CalledProcessError):
        return []
