"""TOML as people save and type it, and checks on its values. The settings and tours are read with these.

Each check returns the value in its plain form, or raises UsageError.
"""

import codecs
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

from viewer.core.errors import UsageError, check_choice
from viewer.core.pixels import Size
from viewer.window.settings.values import LARGEST_WINDOW

_T = TypeVar("_T")


class TomlError(UsageError):
    """Text that is not TOML. `line` counts from 1."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


def decode(data: bytes) -> str:
    """Decode text as Notepad saves it: UTF-8, UTF-16, or a code page used only in comments."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    return data.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def parse(text: str) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+), column (\d+)", str(error))
        lines = text.split("\n")
        line, column = map(int, place.groups()) if place else (len(lines), len(lines[-1]))
        cause = _likely_cause(lines[line - 1], column - 1)
        raise TomlError(f"line {line}: {cause}" if cause else str(error), line) from error


def _likely_cause(line: str, column: int) -> str | None:
    """Name a slip at this column that is hard to see, and that TOML's own message does not name."""
    found = line[column : column + 1] or " "
    if found != " " and unicodedata.category(found) in ("Zs", "Cf"):
        return f"it holds a {unicodedata.name(found, 'hidden character').lower()}; type a plain space"
    if found == "\N{REPLACEMENT CHARACTER}":
        return "it holds a no-break space, or another letter that cannot be read; save the file as UTF-8"
    if found in "“”‘’„":
        return f'{found} is a curly quote; type a plain one, "'
    if colour := re.search(r"=\s*(#[0-9a-fA-F]{3,8})\b", line):
        return f'a colour needs quotes, since # starts a comment: "{colour[1]}"'
    if word := re.fullmatch(r"[^=]+=\s*([A-Za-z~$][^\s\"']*|\d+x\d+)\s*(#.*)?", line):
        if word[1] in ("true", "false"):
            return None
        if word[1].lower() in ("true", "false", "yes", "no", "on", "off"):
            return f"write true or false, not {word[1]}"
        return f"{word[1]} needs quotes: '{word[1]}'"
    if pair := re.fullmatch(r"[^=]+=\s*\(?(-?[\d.]+(?:\s*,\s*-?[\d.]+)+)\)?\s*(#.*)?", line):
        return f"several numbers need square brackets, [{pair[1]}], and a fraction needs a point, as in 1.5"
    if re.search(r'=\s*"[^"]*\\', line):
        return "a backslash needs single quotes around it, as in 'C:\\Pictures'"
    return None


def check_version(version: object, known: int) -> None:
    if str(version).strip() not in (f"{known}", f"{known}.0"):
        raise UsageError(f"version {version!r} is not one that this ddtview reads; it knows up to {known}")


def checked(
    what: str, name: str, value: Any, checks: Mapping[str, Callable[[Any], Any]], others: Iterable[str] = ()
) -> Any:
    """What the check of that name makes of a value. `others` are further names to suggest for a wrong one."""
    check_choice(what, name, [*checks, *others])
    try:
        if "\N{REPLACEMENT CHARACTER}" in str(value):
            raise UsageError("some of its letters cannot be read; save the file as UTF-8")
        return checks[name](value)
    except UsageError as error:
        raise UsageError(f"{name}: {error}") from error


def typed(value: object, kind: type[_T], wanted: str) -> _T:
    if not isinstance(value, kind):
        raise UsageError(f"{value!r} is not {wanted}")
    return value


def one_of(what: str, choices: Collection[str], value: object) -> str:
    name = typed(value, str, "a name in quotes")
    if (plain := name.strip().lower()) in choices:
        return plain
    check_choice(what, name, choices)
    return name


def number(least: float, most: float, value: Any) -> float:
    if type(value) not in (int, float) or not least <= value <= most:
        raise UsageError(f"{value!r} is not a number from {least:g} to {most:g}")
    return float(value)


def switch(value: object) -> bool:
    return typed(value, bool, "true or false")


def size(value: object) -> Size:
    text = "x".join(map(str, value)) if isinstance(value, list) else str(value)
    match = re.fullmatch(r"\s*(\d{1,5}) *[xX×] *(\d{1,5})\s*", text)
    if not match or not all(1 <= int(side) <= LARGEST_WINDOW for side in match.groups()):
        raise UsageError(f'{value!r} is not a size such as "1280x720", up to {LARGEST_WINDOW} a side')
    return int(match[1]), int(match[2])
