"""Scroll a strip of 500 pages, beside one tall picture: python -m scripts.bench.strip KODAK_FOLDER"""

import io
import tempfile
import zipfile
from pathlib import Path

import numpy as np
from PIL import Image

from scripts.arguments import parser_with_kodak
from scripts.bench.screen import Screen, processor_seconds, status_megabytes, virtual_screen
from scripts.bench.window import rate, showing, wait_until_idle
from viewer.core.text import markdown

_PAGE = (800, 1280)  # as webtoons are cut
_PAGES = 500
_SECONDS = 4


def _write(kodak: Path, book: Path, tall: Path) -> None:
    pages = [Image.open(path).resize(_PAGE) for path in sorted(kodak.glob("*.png"))]
    Image.fromarray(np.vstack(list(map(np.asarray, pages)))).save(tall, quality=85)
    files = [io.BytesIO() for _ in pages]
    for page, file in zip(pages, files, strict=True):
        page.save(file, "JPEG", quality=85)
    with zipfile.ZipFile(book, "w") as archive:
        for number in range(_PAGES):
            archive.writestr(f"{number:03}.jpg", files[number % len(files)].getvalue())


def _scrolled(screen: Screen, seconds: float) -> list[float]:
    screen.key("Down", True)
    frames = screen.changes(seconds, lambda _: None)
    screen.key("Down", False)
    return frames


def main(kodak: Path) -> None:
    rows = [["scrolling", "frames a second", "processor ms a frame", "MB", "MB after five times as far"]]
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as screen:
        book, tall = Path(folder, "book.cbz"), Path(folder, "tall.jpg")
        _write(kodak, book, tall)
        for method in ("ddt", "best"):
            for name, path, layout in (("one picture", tall, "single"), ("the strip", book, "strip")):
                with showing(screen, path, "--layout", layout, "--method", method) as program:
                    screen.key("2")  # fit to the width
                    wait_until_idle(program)
                    before = processor_seconds(program)
                    frames = _scrolled(screen, _SECONDS)
                    cost = 1000 * (processor_seconds(program) - before) / len(frames)
                    memory = status_megabytes(program, "VmRSS")
                    _scrolled(screen, 4 * _SECONDS)
                    figures = (rate(frames), cost, memory, status_megabytes(program, "VmRSS"))
                rows.append([f"{name}, `{method}`", *(f"{each:.0f}" for each in figures)])
    print(markdown(rows))


if __name__ == "__main__":
    main(parser_with_kodak(__doc__).parse_args().kodak)
