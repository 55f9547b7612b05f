"""Reading and writing a tour as TOML. docs/demos.md describes the format."""

import contextlib
import json
import math
import os
import re
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import ASSETS
from viewer.core.view import FLIPS, LARGEST_ZOOM, SMALLEST_ZOOM
from viewer.methods.table import METHODS, check_method, is_model
from viewer.rendering.colormaps import check_colormap
from viewer.rendering.relief import check_relief
from viewer.rendering.wireframe import Wires, as_wires
from viewer.sparse.interpolators.table import INTERPOLATORS
from viewer.window.settings import toml
from viewer.window.state.tour import WIDEST_LENS, Stop, StopLens, Tour

BUILT_IN = ASSETS / "tour.toml"
_VERSION = 1
_LONGEST = 86_400  # seconds, for a move or a hold


def read_tour(path: Path, method: str = Stop.method) -> Tour:
    """The tour in a file. It shows `method` until a stop names another. Raises ViewerError."""
    try:
        text = toml.decode(path.read_bytes())
        try:
            table = toml.parse(text)
        except toml.TomlError as error:
            raise UsageError(_placed(error, text)) from error
        return _tour(table, Stop(method=method), path.parent)
    except OSError as error:
        raise ViewerError(f"{path}: cannot read the tour: {error.strerror}") from error
    except UsageError as error:
        raise ViewerError(f"{path}: {error}") from error


def tour_text(tour: Tour, folder: Path) -> str:
    """The tour as a file in `folder`. Each stop holds only what differs from the one before."""
    lines = [f"version = {_VERSION}"]
    if tour.size:
        lines.append(f"size = {_written(tour.size, folder)}  # the window that the zooms are for")
    if tour.loop:
        lines.append("loop = true")
    before = Stop()
    for stop in tour.stops:
        lines += ["", "[[stop]]"]
        for field in fields(Stop):
            value = getattr(stop, field.name)
            if value != getattr(before, field.name) or field.name in ("zoom", "center"):
                is_path = field.name in ("method", "split") and is_model(value)
                lines.append(f"{field.name} = {_written(Path(value) if is_path else value, folder)}")
        before = stop.carried_over()
    return "\n".join(lines) + "\n"


def _written(value: object, folder: Path) -> str:
    match value:
        case None:
            return "false"
        case Wires():
            return "true" if value is Wires.PLAIN else f'"{value.value}"'
        case Path():
            try:
                return _written(
                    Path(os.path.relpath(os.path.realpath(value), folder.resolve())).as_posix(), folder
                )
            except ValueError:  # It is on another of Windows's drives.
                return _written(value.absolute().as_posix(), folder)
        case str():
            return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
        case tuple():
            return f"[{', '.join(_written(each, folder) for each in value)}]"
    return f"{value:.8g}"


def _placed(error: toml.TomlError, text: str) -> str:
    """The message, led by the stop that its line belongs to."""
    headings = re.findall(r"(?m)^\s*(\[+)\s*stop\b", "\n".join(text.split("\n")[: error.line]))
    cause = "each stop begins with [[stop]], in two pairs of brackets" if "[" in headings else error
    return f"stop {len(headings)}: {cause}" if headings else str(error)


def _tour(table: dict[str, Any], first: Stop, folder: Path) -> Tour:
    toml.check_version(table.pop("version", _VERSION), _VERSION)
    entries = table.pop("stop", [])
    if misplaced := table.keys() & _CHECKS.keys():
        raise UsageError(f"{min(misplaced)} belongs to a stop: put [[stop]] on a line above it")
    checks = {"loop": toml.switch, "size": toml.size}
    options = {
        name: toml.checked("key", name, value, checks, ["version", "stop"]) for name, value in table.items()
    }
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
    if misplaced := entry.keys() & {"version", "loop", "size"}:
        raise UsageError(f"{min(misplaced)} belongs to the whole tour: move it above the first [[stop]]")
    checks = _CHECKS | {
        name: partial(_CHECKS[name], folder=folder) for name in ("picture", "method", "split")
    }
    given = {name: toml.checked("key", name, value, checks) for name, value in entry.items()}
    if given.get("zoom") == "fit":
        given.setdefault("center", "middle")
    return replace(carried, **given)


def _or_word(words: list[str], check: Callable[[Any], Any], value: object) -> Any:
    """One of the words, or else a value that passes the check."""
    if isinstance(value, str) and re.search(r"[^\W\d]{2}", value):
        return toml.one_of("word", words, value)
    return check(value)


def _number(least: float, most: float, value: object) -> float:
    """A number, in quotes or not."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = float(value)
    return toml.number(least, most, value)


def _numbers(names: str, value: object) -> list[float]:
    """The numbers of a list, or of text such as "200,220". There must be one for each of `names`."""
    numbers = value.split(",") if isinstance(value, str) else value
    if not isinstance(numbers, list) or len(numbers) != len(names.split(",")):
        raise UsageError(f"{value!r} is not of the form [{names}]")
    return [_number(-1e9, 1e9, number) for number in numbers]


def _tilt(value: object) -> tuple[float, float]:
    x, y = (toml.number(-89.999, 89.999, angle) for angle in _numbers("x, y", value))
    return x, y


def _lens(value: object) -> StopLens | None:
    if value is False:
        return None
    lens = StopLens(
        *_numbers("x, y" if isinstance(value, list) and len(value) == 2 else "x, y, radius, power", value)
    )
    if not (0 <= lens.x <= 1 and 0 <= lens.y <= 1 and 0.001 <= lens.radius <= WIDEST_LENS):
        raise UsageError("its x, y and radius are fractions of the window, such as [0.5, 0.5, 0.3, 3]")
    toml.number(1e-3, 1e3, lens.power)
    return lens


def _relief(value: Any) -> float:
    height = _number(0, math.inf, value) if isinstance(value, str) else value
    check_relief(height)
    return float(height)


def _colormap(value: Any) -> str | None:
    if value is False:
        return None
    check_colormap(value)
    return str(value)


def _method(value: object, folder: Path) -> str:
    name = toml.typed(value, str, "a method's name in quotes")
    if is_model(name):
        return str(_file(name, folder))
    plain = name.strip().lower()
    check_method(plain if plain in (*METHODS, *INTERPOLATORS) else name, INTERPOLATORS)
    return plain


def _file(value: object, folder: Path) -> Path:
    name = toml.typed(value, str, "a file's name in quotes")
    if re.search(r"[\0-\x1f]", name):
        raise UsageError(f"{name!r}: a backslash needs single quotes around it, or write / instead")
    for spelling in (name, name.replace("\\", "/")):  # The tour may have been written on Windows.
        if os.path.isfile(path := folder / os.path.expanduser(spelling)):
            return path
    raise UsageError(f"{folder / name}: no such file")


_CHECKS: dict[str, Callable[..., Any]] = {
    "picture": lambda value, folder: None if value is False else _file(value, folder),
    "zoom": partial(_or_word, ["fit"], partial(_number, SMALLEST_ZOOM, LARGEST_ZOOM)),
    "center": partial(_or_word, ["middle", "detail"], lambda value: tuple(_numbers("x, y", value))),
    "rotate": partial(_number, -1e9, 1e9),
    "tilt": _tilt,
    "flip": lambda value: "" if value in (False, "") else toml.one_of("flip", FLIPS[1:], value),
    "lens": partial(_or_word, ["detail"], _lens),
    "relief": _relief,
    "wireframe": lambda value: as_wires(value.strip().lower() if isinstance(value, str) else value),
    "colormap": _colormap,
    "method": _method,
    "split": lambda value, folder: None if value is False else _method(value, folder),
    "divider": partial(_number, 0, 1),
    "seconds": partial(_number, 0, _LONGEST),
    "hold": partial(_number, 0, _LONGEST),
    "caption": lambda value: toml.typed(value, str, "text in quotes").strip(),
}
