"""What passes between the caller's process and the window's.

The caller pickles one parcel at a time into a file in a private folder, and writes a line to the window's
standard input. The window answers TAKEN on its standard output when it is ready for the next. A pipe would
hand a picture over in dozens of pieces, each of which would wait for the busy window's GIL.
"""

import json
import pickle
from pathlib import Path
from typing import IO, Any

PARCEL = b"parcel\n"  # Any other line, or the end of the input, closes the window.
CLOSE = b"close\n"

TAKEN = "taken"
WARNING = "warning"
FAILED = "failed"


def write_parcel(folder: Path, parcel: object) -> None:
    # Written over in place: ext4 sends a file that is truncated and written again straight to the disk.
    path = folder / "parcel"
    path.touch()
    with path.open("r+b") as file:
        pickle.dump(parcel, file, pickle.HIGHEST_PROTOCOL)


def read_parcel(folder: Path) -> Any:
    with (folder / "parcel").open("rb") as file:
        return pickle.load(file)


def reply(pipe: IO[bytes], kind: str, text: str = "") -> None:
    pipe.write(json.dumps([kind, text]).encode() + b"\n")


def parse_reply(line: bytes) -> tuple[str, str]:
    """The kind and the text. Both are empty for a line that is no reply, such as a driver may print."""
    try:
        kind, text = json.loads(line)
    except (ValueError, TypeError):
        return "", ""
    return kind, text
