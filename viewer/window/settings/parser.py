"""Reading the settings file."""

import os
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from viewer.core.errors import UsageError, ViewerError
from viewer.core.renderer import RENDERERS
from viewer.methods.table import METHODS, is_model
from viewer.rendering.appearance import parse_colour
from viewer.window.settings import toml
from viewer.window.settings.chords import Chord, parse_chord
from viewer.window.settings.models import located, models_in
from viewer.window.settings.values import Order, Settings

_VERSION = 1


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
        table = toml.parse(toml.decode(path.read_bytes()))
        toml.check_version(table.pop("version", _VERSION), _VERSION)
        checks: dict[str, Callable[[Any], Any]] = _CHECKS | {
            "keys": partial(_keys, actions),
            "monitor_profile": partial(_profile, path.parent),
        }
        settings = Settings(
            **{
                name: toml.checked("setting", name, value, checks, ["version"])
                for name, value in table.items()
            }
        )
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


def _check_each_key_has_one_job(settings: Settings) -> None:
    jobs = [(chord, action) for action, chords in settings.keys.items() for chord in chords]
    jobs += [(chord, "copy_to") for chord in settings.copy_to]
    jobs += [(chord, "move_to") for chord in settings.move_to]
    owners: dict[Chord, str] = {}
    for chord, job in jobs:
        if owners.setdefault(chord, job) != job:
            raise UsageError(f"keys: {str(chord)!r} is given to both {owners[chord]} and {job}")


def _colour(value: object) -> str:
    text = toml.typed(value, str, "a colour in quotes").strip()
    parse_colour(text)
    return text


def _folder(value: object) -> Path:
    text = toml.typed(value, str, "a folder's name in quotes")
    if "\0" in text:
        raise UsageError(f"{text!r} is not a folder's name")
    # Windows has no such variable, and there expandvars alone would leave a folder called $HOME.
    text = re.sub(r"^\$(HOME|\{HOME\})(?=$|[/\\])", "~", text)
    return Path(os.path.expanduser(os.path.expandvars(text)))


def _profile(folder: Path, value: object) -> bytes:
    """The profile in the named file, whose path starts from `folder`. Empty for sRGB."""
    if toml.typed(value, str, 'a file\'s name in quotes, or "srgb"').strip().lower() == "srgb":
        return b""
    from viewer.images.colour import gamut

    try:
        return gamut.for_monitor(gamut.read_profile(folder / _folder(value)))
    except ViewerError as error:
        raise UsageError(str(error)) from error


def _folders(table: object) -> dict[Chord, Path]:
    pairs = toml.typed(table, dict, "a table of keys and their folders").items()
    return {parse_chord(key): _folder(folder) for key, folder in pairs}


def _keys(actions: Callable[[], Collection[str]], table: object) -> dict[str, tuple[Chord, ...]]:
    chosen = {}
    for action, keys in toml.typed(table, dict, "a table of actions and their keys").items():
        name = toml.one_of("action", actions(), action)
        try:
            texts = keys if isinstance(keys, list) else [keys]
            chosen[name] = tuple(parse_chord(toml.typed(text, str, "a key in quotes")) for text in texts)
        except UsageError as error:
            raise UsageError(f"{action}: {error}") from error
    return chosen


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "method": lambda value: str(_folder(value)) if is_model(value) else toml.one_of("method", METHODS, value),
    "restore": partial(toml.number, 0, 1),
    "renderer": partial(toml.one_of, "renderer", RENDERERS),
    "background": _colour,
    "keep_view": toml.switch,
    "lens_radius": partial(toml.number, 16, 10_000),
    "lens_power": partial(toml.number, 1, 64),
    "slideshow_seconds": partial(toml.number, 0.05, 86_400),
    "memory_mb": partial(toml.number, 0, 1e7),
    "save_folder": _folder,
    "models_folder": _folder,
    "copy_to": _folders,
    "move_to": _folders,
    "sort": lambda value: Order(toml.one_of("order", [order.value for order in Order], value)),
    "recursive": toml.switch,
    "pairs": toml.switch,
    "size": toml.size,
    "fullscreen": toml.switch,
    "enlarge": partial(toml.number, 1, 4096),
    "hint": toml.switch,
    "toolbar": toml.switch,
    "map": toml.switch,
    "thumbnail_cache_mb": partial(toml.number, 0, 1e6),
}
