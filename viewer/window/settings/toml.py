"""Reading TOML as people save it, and checking its values against typed records. Settings and tours use it.

Everything here raises UsageError.
"""

import io
import json
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, get_type_hints

import msgspec

from viewer.core.errors import UsageError, check_choice
from viewer.core.pixels import Size

LARGEST_WINDOW = 16384

Convert = Callable[[Any], Any]


def read(path: Path) -> dict[str, Any]:
    """The file's table. It may be UTF-8 or UTF-16, or in a code page that only its comments use."""
    import tomllib

    try:
        data = path.read_bytes()
        return tomllib.loads(io.TextIOWrapper(io.BytesIO(data), json.detect_encoding(data), "replace").read())
    except OSError as error:
        raise UsageError(f"cannot read: {error.strerror}") from error
    except RecursionError as error:
        raise UsageError("its brackets are nested too deeply") from error
    except ValueError as error:  # The parser's own, or Python's for a number of thousands of digits.
        raise UsageError(str(error)) from error


def version_of(table: dict[str, Any], newest: int) -> int:
    """Take the version out of a table. It is 1 if there is none."""
    version = table.pop("version", 1)
    for known in range(1, newest + 1):
        if str(version).strip() in (f"{known}", f"{known}.0"):
            return known
    raise UsageError(f"version {version!r} is not one that this ddtview reads; it knows up to {newest}")


def fields_of(
    record: type,
    table: Mapping[str, Any],
    what: str,
    converters: Mapping[str, Convert],
    hidden: Iterable[str] = (),
) -> dict[str, Any]:
    """A table's values as a record's fields. Each is checked against its type, unless it has a converter.

    `what` is the word for a key in messages, and `hidden` names the fields that no file may set.
    """
    types = get_type_hints(record, include_extras=True)
    names = [name for name in types if name not in hidden]
    fields = {}
    for name, value in table.items():
        check_choice(what, name, names)
        try:
            if "\N{REPLACEMENT CHARACTER}" in str(value):
                raise UsageError("some of its letters cannot be read; save the file as UTF-8")
            fields[name] = converters[name](value) if name in converters else typed(types[name], value)
        except (UsageError, ValueError, RecursionError) as error:
            raise UsageError(f"{name}: {error}") from error
    return fields


def typed(kind: Any, value: object) -> Any:
    """The value as that type, with any limits that its annotation has."""
    try:
        return msgspec.convert(value, kind)
    except (msgspec.ValidationError, OverflowError) as error:
        raise UsageError(f"{value!r:.40} will not do: {str(error).replace('`', '')}") from error


def one_of(what: str, choices: Iterable[str], value: object) -> str:
    """One of the names, in any case."""
    name: str = typed(str, value).strip().lower()
    check_choice(what, name, list(choices))
    return name


def size(value: object) -> Size:
    text = "x".join(map(str, value)) if isinstance(value, list) else str(value)
    match = re.fullmatch(r"\s*(\d{1,5}) *[xX×] *(\d{1,5})\s*", text)
    if not match or not all(1 <= int(side) <= LARGEST_WINDOW for side in match.groups()):
        raise UsageError(f'{value!r} is not a size such as "1280x720", up to {LARGEST_WINDOW} a side')
    return int(match[1]), int(match[2])
