"""The full table of any number of runs, as CSV for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec.structs import asdict

from viewer.core.files import PathLike, written_whole
from viewer.core.text import printable
from viewer.measure.bench.results import FIGURES, CaseKey, SavedRun
from viewer.measure.bench.summary import scores

_OF_MACHINE = ("card", "driver", "software", "cpu")
_COLUMNS = (
    *("run", *_OF_MACHINE, "picture_name", "window", "frames", "score"),
    *(*CaseKey._fields, "correct", *FIGURES, "megapixels_a_second", "seconds", "device_name", "label"),
)
# Spreadsheets run a cell that starts like a formula, and take "007" or "1-2" for a number or a date.
_NOT_TAKEN_AS_TEXT = re.compile(r"\s*[=+\-@'].*|[\d\s.,:/%+\-]*\d(e[+\-]?\d+|%)?|true|false", re.I)


def write_csv(path: PathLike, runs: Sequence[SavedRun]) -> None:
    """A row for each case, network and screen of `best` in each run. Text is quoted, and numbers are not."""
    table = io.StringIO()
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_COLUMNS)
    writer.writerows([_cell(row.get(name)) for name in _COLUMNS] for run in runs for row in _rows(run))
    text = table.getvalue()
    with written_whole(path) as draft:
        # Excel reads UTF-8 only after a byte order mark.
        draft.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _rows(run: SavedRun) -> Iterator[dict[str, Any]]:
    results = run.results
    score_at = scores(results)
    shared = {
        "run": run.name,
        "label": results.label,
        **{name: getattr(results.machine, name) for name in _OF_MACHINE},
        "picture_name": results.picture,
        "window": results.window,
        "frames": results.frames,
    }
    unsupported = {name: None for name in FIGURES if not results.supports(name)}
    for case in results.cases:
        yield shared | asdict(case) | unsupported | {"score": score_at.get(case.size)}
    for speed in results.networks:
        names = {"scene": "networks", "method": speed.network, "renderer": speed.device}
        yield shared | asdict(speed) | names | {"score": next(iter(score_at.values()), None)}
    for screen in results.best:
        yield (
            shared | asdict(screen) | {"scene": "best", "method": "best", "score": score_at.get(screen.size)}
        )


def _cell(value: object) -> object:
    """A number or None as it is; anything else as text, after an apostrophe if it would not stay text."""
    if value is None or isinstance(value, int | float):
        return int(value) if isinstance(value, bool) else value
    text = printable(str(value))
    return f"'{text}" if _NOT_TAKEN_AS_TEXT.fullmatch(text) else text
