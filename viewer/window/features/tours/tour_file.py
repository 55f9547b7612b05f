"""Reading and writing a tour as TOML. docs/demos.md describes the format and tour.py the limits."""

import contextlib
import os
import re
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import tomli_w

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import ASSETS, written_whole
from viewer.core.view import FLIPS
from viewer.methods.table import check_method, is_model
from viewer.rendering.colormaps import check_colormap
from viewer.rendering.wireframe import Wires, as_wires
from viewer.sparse.interpolators.table import INTERPOLATORS
from viewer.window.features.tours.tour import Stop, StopLens, Tour
from viewer.window.files.new_files import name_for, write_new
from viewer.window.library.entries import Entry
from viewer.window.settings import toml

BUILT_IN = ASSETS / "tour.toml"
_VERSION = 1
_STOP_KEYS = {field.name for field in fields(Stop)}
_NUMERIC_KEYS = {"zoom", "center", "rotate", "tilt", "lens", "relief", "divider", "seconds", "hold"}
_TOUR_KEYS = {"version", "loop", "size"}


def read_tour(path: Path, method: str = Stop.method) -> Tour:
    """The tour in a file. It shows `method` until a stop names another. Raises ViewerError."""
    try:
        return _tour(toml.read(path), Stop(method=method), path.parent)
    except UsageError as error:
        raise ViewerError(f"{path}: {error}") from error


def save_tour(tour: Tour, entry: Entry, folder: Path) -> Path:
    """Write the tour as a new file that is named after the entry."""

    def write(path: Path) -> None:
        try:
            data = tour_text(tour, folder).encode()
        except UnicodeEncodeError as error:
            raise ViewerError(f"{path}: a picture's name is not UTF-8, so TOML cannot hold it") from error
        with written_whole(path) as draft:
            draft.write_bytes(data)

    return write_new(name_for(entry, folder, "tour", ".toml"), write)


def tour_text(tour: Tour, folder: Path) -> str:
    """The tour as a file in `folder`. Each stop holds only what differs from the one before."""
    whole = {"version": _VERSION, "size": tour.size, "loop": tour.loop}
    tables = [tomli_w.dumps({name: value for name, value in whole.items() if value})]
    before = Stop()
    for stop in tour.stops:
        values = {field.name: getattr(stop, field.name) for field in fields(Stop)}
        changed = {
            name: _written(Path(value) if name in ("method", "split") and is_model(value) else value, folder)
            for name, value in values.items()
            if value != getattr(before, name) or name in ("zoom", "center")
        }
        # Each stop is dumped by itself, since tomli_w would write a list of short ones inline.
        tables.append(f"[[stop]]\n{tomli_w.dumps(changed)}")
        before = stop.carried_over()
    return "\n".join(tables)


def _written(value: object, folder: Path) -> object:
    match value:
        case None:
            return False
        case Wires():
            return True if value is Wires.PLAIN else value.value
        case Path():
            # On Windows, a path on another drive cannot be made relative.
            with contextlib.suppress(ValueError):
                return Path(os.path.relpath(os.path.realpath(value), folder.resolve())).as_posix()
            return value.absolute().as_posix()
        case tuple():
            return [_written(each, folder) for each in value]
        case float():
            return float(f"{value:.8g}")
    return value


def _tour(table: dict[str, Any], first: Stop, folder: Path) -> Tour:
    toml.version_of(table, _VERSION)
    entries = table.pop("stop", [])
    if misplaced := table.keys() & _STOP_KEYS:
        raise UsageError(f"{min(misplaced)} belongs to a stop: put [[stop]] on a line above it")
    options = toml.fields_of(Tour, table, "key", {"size": toml.size}, hidden=["stops"]) if entries else {}
    entries = [entries] if isinstance(entries, dict) else entries
    if not entries or not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise UsageError("it has no stops; begin each with a line that says [[stop]]")
    stops: list[Stop] = []
    for number, entry in enumerate(entries, 1):
        try:
            stops.append(_stop(entry, stops[-1].carried_over() if stops else first, folder))
        except UsageError as error:
            raise UsageError(f"stop {number}: {error}") from error
    return Tour(tuple(stops), **options)


def _stop(entry: dict[str, Any], carried: Stop, folder: Path) -> Stop:
    if misplaced := entry.keys() & _TOUR_KEYS:
        raise UsageError(f"{min(misplaced)} belongs to the whole tour: move it above the first [[stop]]")
    converters: dict[str, toml.Convert] = {
        "picture": _unless_false(partial(_file, folder)),
        "method": partial(_method, folder),
        "split": _unless_false(partial(_method, folder)),
        "colormap": _unless_false(_colormap),
        "lens": _unless_false(_lens),
        "flip": lambda value: toml.one_of("flip", FLIPS[1:], value) if value else "",
        "wireframe": lambda value: as_wires(value.strip().lower() if isinstance(value, str) else value),
        "caption": lambda value: toml.typed(str, value).strip(),
    }
    entry = {name: _unquoted(value) if name in _NUMERIC_KEYS else value for name, value in entry.items()}
    given = toml.fields_of(Stop, entry, "key", converters)
    if given.get("zoom") == "fit":
        given.setdefault("center", "middle")
    return replace(carried, **given)


def _unquoted(value: object) -> object:
    """Numbers that are written as the flags take them, such as "2" or "200,220", as numbers."""
    if isinstance(value, list):
        return [_unquoted(each) if isinstance(each, str) else each for each in value]
    if not isinstance(value, str):
        return value
    try:
        return [float(part) for part in value.split(",")] if "," in value else float(value)
    except ValueError:
        return value.strip().lower()


def _unless_false(convert: toml.Convert) -> toml.Convert:
    return lambda value: None if value is False else convert(value)


def _lens(value: object) -> StopLens | str:
    if isinstance(value, str):
        return toml.one_of("word", ["detail"], value)
    try:
        lens: StopLens = toml.typed(StopLens, value)
    except UsageError as error:
        raise UsageError(f"{error}; x, y and the radius are fractions of the window") from error
    return lens


def _colormap(value: Any) -> str:
    check_colormap(value)
    return str(value)


def _method(folder: Path, value: object) -> str:
    name: str = toml.typed(str, value)
    if is_model(name):
        return str(_file(folder, name))
    check_method(name.strip().lower(), INTERPOLATORS)
    return name.strip().lower()


def _file(folder: Path, value: object) -> Path:
    name: str = toml.typed(str, value)
    if re.search(r"[\0-\x1f]", name):
        raise UsageError(f"{name!r}: a backslash needs single quotes around it, or write / instead")
    for spelling in (name, name.replace("\\", "/")):  # The tour may have been written on Windows.
        if os.path.isfile(path := folder / os.path.expanduser(spelling)):
            return path
    raise UsageError(f"{folder / name}: no such file")
