"""Reading the settings file."""

import os
import re
import shlex
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.errors import UsageError, ViewerError
from viewer.core.renderer import RENDERERS
from viewer.methods.table import METHODS, is_model
from viewer.rendering.appearance import parse_colour
from viewer.window.settings import migration, toml
from viewer.window.settings.chords import Chord, parse_chord
from viewer.window.settings.models import located, models_in
from viewer.window.settings.values import LayoutName, Settings, SortOrder


def usual_path() -> Path:
    from platformdirs import user_config_path

    return user_config_path("ddtview", appauthor=False, roaming=True) / "settings.toml"


def read_settings(path: Path | None) -> Settings:
    """The settings in `path`, or else in the usual place, where there need be none. Raises ViewerError.

    Whether the actions that it names exist is left to the Keymap.
    """
    file = path or usual_path()
    try:
        settings = _read(file) if path or os.path.exists(file) else Settings()
    except UsageError as error:
        raise ViewerError(f"{file}: {error}") from error
    models = models_in(file.parent / name for name in ("models", settings.models_folder) if name)
    return replace(settings, file=file, models=models, method=located(settings.method, models, file.parent))


def _read(file: Path) -> Settings:
    table = toml.read(file)
    if toml.version_of(table, migration.VERSION) == 1:
        table = migration.from_version_1(table)
    converters = _CONVERTERS | {"monitor_profile": partial(_profile, file.parent)}
    settings = Settings(**toml.fields_of(Settings, table, "setting", converters, hidden=("models", "file")))
    _check_each_key_has_one_job(settings)
    return settings


def _check_each_key_has_one_job(settings: Settings) -> None:
    jobs = [(chord, action) for action, chords in settings.keys.items() for chord in chords]
    jobs += [(chord, "copy_to") for chord in settings.copy_to]
    jobs += [(chord, "move_to") for chord in settings.move_to]
    jobs += [(chord, "run") for chord in settings.run]
    owners: dict[Chord, str] = {}
    for chord, job in jobs:
        if owners.setdefault(chord, job) != job:
            raise UsageError(f"keys: {str(chord)!r} is given to both {owners[chord]} and {job}")


def _colour(value: object) -> str:
    text: str = toml.typed(str, value).strip()
    parse_colour(text)
    return text


def _path(value: object) -> Path:
    text = toml.typed(str, value)
    if "\0" in text:
        raise UsageError(f"{text!r} is not a folder's name")
    # Windows has no such variable, and there expandvars alone would leave a folder called $HOME.
    text = re.sub(r"^\$(HOME|\{HOME\})(?=$|[/\\])", "~", text)
    return Path(os.path.expanduser(os.path.expandvars(text)))


def _profile(folder: Path, value: object) -> bytes:
    """The profile in the named file, whose path starts from `folder`. Empty for sRGB."""
    if toml.typed(str, value).strip().lower() == "srgb":
        return b""
    from viewer.images.colour import gamut

    try:
        return gamut.for_monitor(gamut.read_profile(folder / _path(value)))
    except ViewerError as error:
        raise UsageError(str(error)) from error


def _folders(table: object) -> dict[Chord, Path]:
    return {parse_chord(key): _path(folder) for key, folder in toml.typed(dict, table).items()}


def _commands(table: object) -> dict[Chord, tuple[str, ...]]:
    return {parse_chord(key): _words(command) for key, command in toml.typed(dict, table).items()}


def _words(command: object) -> tuple[str, ...]:
    """A command's words, from a list, or from text in which only spaces and quotes are special."""
    if isinstance(command, str):
        splitter = shlex.shlex(command, posix=True)
        splitter.whitespace_split = True
        splitter.commenters = splitter.escape = ""  # A path on Windows is full of backslashes.
        try:
            command = list(splitter)
        except ValueError as error:
            raise UsageError(f"{command!r} has a quote that is not closed") from error
    words: list[str] = toml.typed(list[str], command)
    if not words or not words[0] or any("\0" in word for word in words):
        raise UsageError(f"{words!r} is not a command")
    return os.path.expanduser(words[0]), *words[1:]


def _keys(table: object) -> dict[str, tuple[Chord, ...]]:
    chosen = {}
    for action, keys in toml.typed(dict, table).items():
        try:
            texts = toml.typed(list[str], keys if isinstance(keys, list) else [keys])
            chosen[action.strip().lower()] = tuple(map(parse_chord, texts))
        except UsageError as error:
            raise UsageError(f"{action}: {error}") from error
    return chosen


# For the settings that are not written as their types are.
_CONVERTERS: dict[str, toml.Convert] = {
    "method": lambda value: str(_path(value)) if is_model(value) else toml.one_of("method", METHODS, value),
    "renderer": partial(toml.one_of, "renderer", RENDERERS),
    "sort": lambda value: SortOrder(toml.one_of("order", [order.value for order in SortOrder], value)),
    "layout": lambda value: LayoutName(toml.one_of("layout", [name.value for name in LayoutName], value)),
    "background": _colour,
    "size": toml.size,
    "save_folder": _path,
    "models_folder": _path,
    "copy_to": _folders,
    "move_to": _folders,
    "run": _commands,
    "keys": _keys,
}
