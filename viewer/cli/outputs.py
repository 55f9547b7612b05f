"""What commands check of their outputs before they work, and what those outputs say about their source."""

import argparse
import os
from collections.abc import Iterable

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike, is_same_file
from viewer.images.metadata.record import Metadata
from viewer.images.writers.labels import FileLabel, label_for_copy


def add_metadata_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what the output says").add_mutually_exclusive_group().add_argument
    add(
        "--keep-location",
        action="store_true",
        help="keep where it was taken, as well as its date, camera, description and credits",
    )
    add("--strip", action="store_true", help="leave out all metadata, and the resolution")


def label_for(source: Metadata, args: argparse.Namespace) -> FileLabel:
    """What a new file says of its source, under the flags that `add_metadata_options` adds."""
    return label_for_copy(source, args.keep_location, args.strip)


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike]) -> None:
    """Refuse now what would otherwise fail, or destroy an input, after minutes of work."""
    taken = [(path, "is one of the inputs") for path in inputs]
    for output in filter(None, outputs):
        for path, reason in taken:
            if is_same_file(path, output):
                raise UsageError(f"{output}: will not write it: it {reason}; give the output another name")
        if not os.path.isdir(os.path.dirname(os.path.realpath(output))):
            raise ViewerError(f"{output}: cannot write: its folder does not exist")
        if os.path.isdir(output):
            raise ViewerError(f"{output}: cannot write: it is a directory")
        taken.append((output, "is named for two outputs"))
