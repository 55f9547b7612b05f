"""The optional settings file. docs/settings.md describes it."""

import codecs
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from viewer.core.errors import UsageError, ViewerError, check_choice
from viewer.methods.table import METHODS
from viewer.rendering.gpu.choice import RENDERERS
from viewer.rendering.look import parse_colour
from viewer.window.input.keys import ACTIONS, DEFAULT_BINDINGS, NAMED_KEYS, Bindings

VERSION = 1


@dataclass(frozen=True)
class Settings:
    method: str = "ddt"
    renderer: str = "auto"
    background: str | None = None
    keep_view: bool = False
    lens_radius: float = 150
    lens_power: float = 3
    slideshow_seconds: float = 4
    memory_mb: float = 1024
    save_folder: Path = Path()
    keys: Bindings = field(default_factory=lambda: DEFAULT_BINDINGS)


def usual_path() -> Path:
    from platformdirs import user_config_path

    return user_config_path("ddtview", appauthor=False, roaming=True) / "settings.toml"


def read_settings(path: Path | None = None) -> Settings:
    """The settings in `path`, or else in the usual place, where there need be none."""
    if path is None:
        path = usual_path()
        if not os.path.exists(path):
            return Settings()
    import tomllib

    try:
        table = tomllib.loads(_decode(path.read_bytes()))
        version = table.pop("version", VERSION)
        if type(version) is not int or not 1 <= version <= VERSION:
            raise UsageError(
                f"version {version!r} is not one that this ddtview reads; it knows up to {VERSION}"
            )
        return Settings(**{name: _checked(name, value) for name, value in table.items()})
    except OSError as error:
        raise ViewerError(f"{path}: cannot read the settings: {error.strerror}") from error
    except (tomllib.TOMLDecodeError, UsageError) as error:
        raise ViewerError(f"{path}: {error}") from error


def _decode(data: bytes) -> str:
    """As Notepad saves it: UTF-8, UTF-16, or a code page whose own letters stand only in comments."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    return data.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def _checked(name: str, value: Any) -> Any:
    check_choice("setting", name, [*_CHECKS, "version"])
    try:
        if "\N{REPLACEMENT CHARACTER}" in str(value):
            raise UsageError("some of its letters cannot be read; save the file as UTF-8")
        return _CHECKS[name](value)
    except UsageError as error:
        raise UsageError(f"{name}: {error}") from error


def _typed(value: Any, kind: type, wanted: str) -> Any:
    if not isinstance(value, kind):
        raise UsageError(f"{value!r} is not {wanted}")
    return value


def _one_of(what: str, choices: Any) -> Callable[[Any], str]:
    def check(value: Any) -> str:
        check_choice(what, value, choices)
        return value

    return check


def _number(least: float, most: float) -> Callable[[Any], float]:
    def check(value: Any) -> float:
        if type(value) not in (int, float) or not least <= value <= most:
            raise UsageError(f"{value!r} is not a number from {least:g} to {most:g}")
        return value

    return check


def _colour(value: Any) -> str:
    parse_colour(_typed(value, str, "a colour in quotes"))
    return value


def _bindings(table: Any) -> Bindings:
    chosen: dict[str, tuple[str, ...]] = {}
    owners: dict[str, str] = {}
    for action, keys in _typed(table, dict, "a table of actions and their keys").items():
        check_choice("action", action, ACTIONS)
        chosen[action] = tuple(_key(action, key) for key in (keys if isinstance(keys, list) else [keys]))
        for key in chosen[action]:
            if owners.setdefault(key, action) != action:
                raise UsageError(f"{key!r} is given to both {owners[key]} and {action}")
    # A key that is given to one action leaves the action that it had.
    return {
        name: tuple(k for k in keys if k not in owners) for name, keys in DEFAULT_BINDINGS.items()
    } | chosen


def _key(action: str, key: Any) -> str:
    text = _typed(key, str, f"a key in quotes, for {action}")
    ctrl = "Ctrl+" if text.lower().startswith("ctrl+") else ""
    plain = text[len(ctrl) :].replace(" ", "Space") if len(text) == len(ctrl) + 1 else text[len(ctrl) :]
    if len(plain) == 1:
        return ctrl + (plain.lower() if ctrl else plain)
    plain = next((name for name in NAMED_KEYS if name.lower() == plain.lower()), plain)
    check_choice(f"key for {action},", plain, NAMED_KEYS)
    return ctrl + plain


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "method": _one_of("method", METHODS),
    "renderer": _one_of("renderer", RENDERERS),
    "background": _colour,
    "keep_view": lambda value: _typed(value, bool, "true or false"),
    "lens_radius": _number(16, 10_000),
    "lens_power": _number(1, 64),
    "slideshow_seconds": _number(0.05, 86_400),
    "memory_mb": _number(0, 1e7),
    "save_folder": lambda value: Path(os.path.expanduser(_typed(value, str, "a folder's name in quotes"))),
    "keys": _bindings,
}
