"""The examples in the README and the manual run, each page's in order, in a home folder of its own.

Run are the ```python blocks, and the lines of ```sh blocks that call `ddtview`. They may use the files in
FILES, the variables in `variables`, and whatever an earlier example on the same page has made.
"""

import contextlib
import functools
import glob
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import toy_models
from desktop import ending, need, under_openbox, until
from images.makers import by_pillow, comic
from images.readers.test_raw import dng
from PIL import Image
from support import ROOT, SAMPLE

import viewer
from viewer.cli.main import COMMANDS, main
from viewer.window.remote.handle import Window

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="elsewhere, examples would alter the real home"
)

PHOTO = Image.open(SAMPLE).convert("RGB").resize((72, 48))
GREY = np.asarray(PHOTO.convert("L"))
TEXTURE = PHOTO.resize((200, 200))  # A smaller one would take far more patches to fill a result.
SPOT = np.pad(np.full((8, 8), 255, np.uint8), ((20, 20), (32, 32)))
QUICK_BENCH = ["--frames", "1", "--sizes", "96x64", "--scenes", "zoom", "--no-peers"]


def picture(image):
    return lambda path: image.save(path)


def folder(path):
    path.mkdir()
    PHOTO.save(path / "1.png")
    PHOTO.save(path / "2.jpg")


def animation(path):
    PHOTO.save(path, save_all=True, append_images=[PHOTO.rotate(180)], duration=50)


def book(path):
    comic(path, {f"{page}.jpg": by_pillow(PHOTO, "JPEG") for page in (1, 2)})


def bench_results(path):
    assert main(["bench", *QUICK_BENCH, "--json", str(path)]) == 0


# How to make each file that an example may read. A page gets those that it names.
FILES = {
    "photo.jpg photo.png in.jpg in.png a.png b.png extra.jpg scan.png scan.tif": picture(PHOTO),
    "original.png large.png": picture(PHOTO),
    "gravel.png grass.png": picture(TEXTURE),
    "mosaic.png B8.TIF": picture(Image.fromarray(GREY)),
    "B2.TIF B3.TIF B4.TIF": picture(Image.fromarray(GREY[::2, ::2])),
    "mask.png map.png": picture(Image.fromarray(SPOT)),
    "photos holiday trip scans kodak shoot card": folder,
    "in.gif": animation,
    "book.cbz": book,
    "photo.dng": dng,
    "depth.npy": lambda path: np.save(path, GREY / 10),
    "span.onnx": lambda path: toy_models.repeater(path, 4),
    "a.json b.json": bench_results,
}


def variables():
    """What a Python example may take for granted."""
    pixels = np.asarray(PHOTO)
    return {
        "viewer": viewer,
        **dict.fromkeys(["pixels", "picture"], pixels),
        **dict.fromkeys(["sample", "grass", "gravel"], np.asarray(TEXTURE)),
        **dict.fromkeys(["mosaic", "pan", "first"], GREY),
        "bands": pixels[::2, ::2],
        "labels": SPOT,
        "steps": [GREY, GREY],
    }


def blocks(page):
    """The language and the text of each of a page's blocks of code."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text("utf-8"))


def examples(page):
    """Each is a block of Python as text, or a command as a list of words."""
    for language, text in blocks(page):
        if language == "python":
            yield text
        elif language == "sh":
            lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
            yield from (
                words for words in lines if words[:1] == ["ddtview"] or words[2:4] == ["|", "ddtview"]
            )


PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if any(examples(page))]


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in [name for name in os.environ if re.fullmatch(r"XDG_\w+_HOME", name)]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, home, capsys):
    furnish(page)
    known = variables()
    with contextlib.ExitStack() as stack:
        screen = functools.cache(lambda: stack.enter_context(under_openbox()))
        for example in examples(page):
            if isinstance(example, str):
                run_python(example, known, stack)
            elif opens_a_window(example):
                open_and_quit(example, screen())
            else:
                assert status_of(shortened(expanded(example[1:]))) == 0, (example, capsys.readouterr().err)


def furnish(page):
    code = "\n".join(text for _, text in blocks(page))
    mentioned = set(re.findall(r"[\w.-]+", code))
    for names, make in FILES.items():
        for name in mentioned.intersection(names.split()):
            make(Path(name))
    # A tour that an example plays is the one that its page shows.
    for name in re.findall(r"--tour (\S+\.toml)", code):
        Path(name).write_text(next(text for language, text in blocks(page) if language == "toml"))


def status_of(words):
    try:
        return main(words)
    except SystemExit as stop:  # --help ends so.
        return stop.code


def expanded(words):
    words = map(os.path.expanduser, words)
    return [each for word in words for each in (sorted(glob.glob(word)) if "*" in word else [word])]


def shortened(words):
    """With flags that make a job of minutes brief. They come last, so the example's own are still checked."""
    if words[0] == "bench" and "--compare" not in words:
        return words + QUICK_BENCH
    if words[0] == "demo":
        need("ffmpeg", present=shutil.which("ffmpeg") or not any(word.endswith(".mp4") for word in words))
        return [*words, "--size", "96x54", "--seconds", "0.2"]
    return words


def opens_a_window(words):
    arguments = words[words.index("ddtview") + 1 :]
    if {"--help", "--version", "--record"} & set(arguments):
        return False
    return not arguments or arguments[0] == "demo" or arguments[0] not in COMMANDS


def open_and_quit(words, desktop):
    start = words.index("ddtview")
    with open(words[1] if words[0] == "cat" else os.devnull, "rb") as piped:
        command = [sys.executable, "-m", "viewer", *expanded(words[start + 1 :])]
        process = desktop.start(*command, stdin=piped, stderr=subprocess.PIPE)

    def has_quit():
        desktop.xdo("key", "q")
        return process.poll() is not None

    until(has_quit, words)
    assert ending(process) == (0, ""), words


def run_python(code, known, stack):
    if "scheduler" in code:
        from dask.distributed import LocalCluster

        cluster = LocalCluster(
            n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
        )
        known["scheduler"] = stack.enter_context(cluster)
    # A real window would wait for its user. This stand-in checks only the names and arguments of the calls.
    window = mock.create_autospec(Window, instance=True)
    window.__enter__.return_value = window
    with mock.patch.object(viewer, "show", mock.create_autospec(viewer.show, return_value=window)):
        exec(code, known)
