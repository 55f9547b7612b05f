"""Measurements as JSON files that say what they are, and in which version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike, written_whole


def write_results(path: PathLike, kind: str, version: int, body: Mapping[str, Any]) -> None:
    """Write `body` after the keys "format" and "version". It may hold no NaN or infinity: JSON has none."""
    text = json.dumps({"format": kind, "version": version, **body}, indent=2, allow_nan=False)
    with written_whole(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


def read_results(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """What `write_results` wrote. Raises ViewerError unless it is of this kind, in `version` or older."""
    try:
        results = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise ViewerError(f"{path}: cannot read: {error.strerror or error}") from error
    except (ValueError, RecursionError) as error:
        raise ViewerError(f"{path}: not JSON: {error}") from error
    if not isinstance(results, dict) or results.get("format") != kind:
        raise ViewerError(f"{path}: not a {kind} file")
    found = results.get("version")
    if type(found) is not int or found < 1:
        raise ViewerError(f"{path}: its version is missing or damaged")
    if found > version:
        raise ViewerError(f"{path}: version {found} is newer than this ddtview reads ({version}); upgrade it")
    return results
