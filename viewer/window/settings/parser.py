"""Reading the settings file."""

import codecs
import os
import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from viewer.core.errors import UsageError, ViewerError, check_choice
from viewer.core.pixels import Size
from viewer.core.renderer import RENDERERS
from viewer.methods.table import METHODS, is_model
from viewer.rendering.appearance import parse_colour
from viewer.window.settings.chords import Chord, parse_chord
from viewer.window.settings.models import located, models_in
from viewer.window.settings.values import LARGEST_WINDOW, Order, Settings

_VERSION = 1

_T = TypeVar("_T")


def usual_path() -> Path:
    from platformdirs import user_config_path

    return user_config_path("ddtview", appauthor=False, roaming=True) / "settings.toml"


def read_settings(path: Path | None, actions: Callable[[], Collection[str]]) -> Settings:
    """The settings in `path`, or else in the usual place, where there need be none. Raises ViewerError."""
    if path is None:
        path = usual_path()
        if not os.path.exists(path):
            return _with_models(Settings(), path.parent)
    try:
        table = _parse(_decode(path.read_bytes()))
        _check_version(table.pop("version", _VERSION))
        checks = _CHECKS | {
            "keys": partial(_keys, actions),
            "monitor_profile": partial(_profile, path.parent),
        }
        settings = Settings(**{name: _checked(name, value, checks) for name, value in table.items()})
        _check_each_key_has_one_job(settings)
    except OSError as error:
        raise ViewerError(f"{path}: cannot read the settings: {error.strerror}") from error
    except UsageError as error:
        raise ViewerError(f"{path}: {error}") from error
    return _with_models(settings, path.parent)


def _with_models(settings: Settings, folder: Path) -> Settings:
    """The settings with their model files found. Relative paths start from `folder`."""
    models = models_in(folder / name for name in ("models", settings.models_folder) if name)
    return replace(settings, models=models, method=located(settings.method, models, folder))


def _decode(data: bytes) -> str:
    """Decode text as Notepad saves it: UTF-8, UTF-16, or a code page used only in comments."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    return data.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+), column (\d+)", str(error))
        lines = text.split("\n")
        number, column = map(int, place.groups()) if place else (len(lines), len(lines[-1]))
        cause = _likely_cause(lines[number - 1], column - 1)
        raise UsageError(f"line {number}: {cause}" if cause else str(error)) from error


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
    if re.search(r'=\s*"[^"]*\\', line):
        return "a backslash needs single quotes around it, as in 'C:\\Pictures'"
    return None


def _check_version(version: object) -> None:
    if str(version).strip() not in (f"{_VERSION}", f"{_VERSION}.0"):
        raise UsageError(f"version {version!r} is not one that this ddtview reads; it knows up to {_VERSION}")


def _checked(name: str, value: Any, checks: dict[str, Callable[[Any], Any]]) -> Any:
    check_choice("setting", name, [*checks, "version"])
    try:
        if "\N{REPLACEMENT CHARACTER}" in str(value):
            raise UsageError("some of its letters cannot be read; save the file as UTF-8")
        return checks[name](value)
    except UsageError as error:
        raise UsageError(f"{name}: {error}") from error


def _check_each_key_has_one_job(settings: Settings) -> None:
    jobs = [(chord, action) for action, chords in settings.keys.items() for chord in chords]
    jobs += [(chord, "copy_to") for chord in settings.copy_to]
    jobs += [(chord, "move_to") for chord in settings.move_to]
    owners: dict[Chord, str] = {}
    for chord, job in jobs:
        if owners.setdefault(chord, job) != job:
            raise UsageError(f"keys: {str(chord)!r} is given to both {owners[chord]} and {job}")


def _typed(value: object, kind: type[_T], wanted: str) -> _T:
    if not isinstance(value, kind):
        raise UsageError(f"{value!r} is not {wanted}")
    return value


def _one_of(what: str, choices: Collection[str], value: object) -> str:
    name = _typed(value, str, "a name in quotes")
    if (plain := name.strip().lower()) in choices:
        return plain
    check_choice(what, name, choices)
    return name


def _number(least: float, most: float, value: Any) -> float:
    if type(value) not in (int, float) or not least <= value <= most:
        raise UsageError(f"{value!r} is not a number from {least:g} to {most:g}")
    return float(value)


def _switch(value: object) -> bool:
    return _typed(value, bool, "true or false")


def _colour(value: object) -> str:
    text = _typed(value, str, "a colour in quotes").strip()
    parse_colour(text)
    return text


def _size(value: object) -> Size:
    text = "x".join(map(str, value)) if isinstance(value, list) else str(value)
    match = re.fullmatch(r"\s*(\d{1,5}) *[xX×] *(\d{1,5})\s*", text)
    if not match or not all(1 <= int(side) <= LARGEST_WINDOW for side in match.groups()):
        raise UsageError(f'{value!r} is not a size such as "1280x720", up to {LARGEST_WINDOW} a side')
    return int(match[1]), int(match[2])


def _folder(value: object) -> Path:
    text = _typed(value, str, "a folder's name in quotes")
    if "\0" in text:
        raise UsageError(f"{text!r} is not a folder's name")
    # Windows has no such variable, and there expandvars alone would leave a folder called $HOME.
    text = re.sub(r"^\$(HOME|\{HOME\})(?=$|[/\\])", "~", text)
    return Path(os.path.expanduser(os.path.expandvars(text)))


def _profile(folder: Path, value: object) -> bytes:
    """The profile in the named file, whose path starts from `folder`. Empty for sRGB."""
    if _typed(value, str, 'a file\'s name in quotes, or "srgb"').strip().lower() == "srgb":
        return b""
    from viewer.images.colour import gamut

    try:
        return gamut.for_monitor(gamut.read_profile(folder / _folder(value)))
    except ViewerError as error:
        raise UsageError(str(error)) from error


def _folders(table: object) -> dict[Chord, Path]:
    pairs = _typed(table, dict, "a table of keys and their folders").items()
    return {parse_chord(key): _folder(folder) for key, folder in pairs}


def _keys(actions: Callable[[], Collection[str]], table: object) -> dict[str, tuple[Chord, ...]]:
    chosen = {}
    for action, keys in _typed(table, dict, "a table of actions and their keys").items():
        name = _one_of("action", actions(), action)
        try:
            texts = keys if isinstance(keys, list) else [keys]
            chosen[name] = tuple(parse_chord(_typed(text, str, "a key in quotes")) for text in texts)
        except UsageError as error:
            raise UsageError(f"{action}: {error}") from error
    return chosen


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "method": lambda value: str(_folder(value)) if is_model(value) else _one_of("method", METHODS, value),
    "restore": partial(_number, 0, 1),
    "renderer": partial(_one_of, "renderer", RENDERERS),
    "background": _colour,
    "keep_view": _switch,
    "lens_radius": partial(_number, 16, 10_000),
    "lens_power": partial(_number, 1, 64),
    "slideshow_seconds": partial(_number, 0.05, 86_400),
    "memory_mb": partial(_number, 0, 1e7),
    "save_folder": _folder,
    "models_folder": _folder,
    "copy_to": _folders,
    "move_to": _folders,
    "sort": lambda value: Order(_one_of("order", [order.value for order in Order], value)),
    "recursive": _switch,
    "size": _size,
    "fullscreen": _switch,
    "enlarge": partial(_number, 1, 4096),
    "hint": _switch,
    "toolbar": _switch,
    "map": _switch,
    "thumbnail_cache_mb": partial(_number, 0, 1e6),
}
