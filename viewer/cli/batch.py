"""Many inputs into one folder: their names, their progress and their failures."""

import itertools
import os
import unicodedata
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from tqdm import tqdm

from viewer.cli.messages import say, say_warnings
from viewer.core.errors import ViewerError
from viewer.core.trash import TRASHED
from viewer.exporting.export import Exported
from viewer.images.archives import is_archive, pictures_in
from viewer.images.save import written_suffix
from viewer.images.source import Source


def run_batch(
    inputs: list[Path],
    folder: Path,
    suffix: str | None,
    jobs: int,
    work: Callable[[Path | Source, Path], Exported],
) -> int:
    """Call `work(input, output)` for each input or archive's member, and return 1 if any failed."""
    failed = 0
    named: list[tuple[Path | Source, Path]] = []  # each picture, and the path that its result is named after
    for path in inputs:
        try:
            named += _pages_of(path) if is_archive(path) else [(path, path)]
        except ViewerError as error:
            failed += 1
            say(str(error))
    outputs = output_paths([path for _, path in named], folder, suffix)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ViewerError(f"{folder}: cannot make the output folder: {error.strerror}") from error

    # Threads are enough: decoding, drawing and encoding all let go of the interpreter.
    pool = ThreadPoolExecutor(jobs)
    tasks = {}
    try:
        for (source, _), output in zip(named, outputs, strict=True):
            tasks[pool.submit(work, source, output)] = source
        for task in tqdm(as_completed(tasks), total=len(tasks), unit="picture", disable=None):
            with tqdm.external_write_mode():
                try:
                    say_warnings(task.result().warnings)
                except (ViewerError, MemoryError) as error:
                    failed += 1
                    say(str(error) if isinstance(error, ViewerError) else f"{tasks[task]}: out of memory")
    finally:
        pool.shutdown(cancel_futures=True)
        done = [task.result() for task in tasks if not (task.cancelled() or task.exception())]
        _say_what_was_set_aside(folder, [each.set_aside for each in done if each.set_aside])
    return 1 if failed else 0


def _say_what_was_set_aside(folder: Path, outcomes: list[str]) -> None:
    """One line for the whole batch, given the words for each file that was in the way."""
    trashed = outcomes.count(TRASHED)
    renamed = len(outcomes) - trashed
    parts = []
    if trashed:
        parts.append(f"moved {_files(trashed)} in the way to the trash")
    if renamed:
        parts.append(f"there is no trash here, so added -old to the names of {_files(renamed)}")
    if parts:
        say(f"{folder}: {'; '.join(parts)}")


def _files(count: int) -> str:
    return "1 file" if count == 1 else f"{count:,} files"


def _pages_of(archive: Path) -> list[tuple[Source, Path]]:
    """Its pictures, each with a numbered path as if inside it. Their own names may be anything."""
    return [
        (member, archive / f"{archive.stem}-{number:03}{member.suffix}")
        for number, member in enumerate(pictures_in(archive), 1)
    ]


def output_paths(inputs: list[Path], folder: Path, suffix: str | None) -> list[Path]:
    """A name for each input that is no other's, and no input's, even where the file system ignores case."""
    taken = {_identity(path) for path in inputs}
    outputs = []
    numbers: dict[str, Iterator[int]] = {}  # Each name goes on counting from where it last stopped.
    for path in inputs:
        ending = suffix or written_suffix(path.suffix)
        output = folder / f"{path.stem}{ending}"
        count = numbers.setdefault(_identity(output), itertools.count(2))
        while _identity(output) in taken:
            output = folder / f"{path.stem}-{next(count)}{ending}"
        taken.add(_identity(output))
        outputs.append(output)
    return outputs


def _identity(path: Path) -> str:
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
