"""The way back out of the trash, and the spare copies that some systems need for it."""

import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import uses_the_trash

from viewer.core import trash

pytestmark = uses_the_trash


@pytest.fixture(autouse=True)
def bin(tmp_path_factory, monkeypatch):
    data = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("XDG_DATA_HOME", str(data))
    return data / "Trash"


def test_each_of_several_files_of_one_name_comes_back_as_itself(tmp_path):
    path = tmp_path / "a b.tar.png"
    undos = []
    for text in "012":
        path.write_text(text)
        undos.append(trash.trash(path))
    for number in (1, 2, 0):
        undos[number]()
        assert path.read_text() == str(number)
        path.unlink()


def test_trashing_a_file_reads_only_its_own_record(tmp_path, monkeypatch):
    read = []
    read_bytes = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read.append(path) or read_bytes(path))
    monkeypatch.setattr(Path, "iterdir", lambda _: pytest.fail("the trash was listed"))
    for number in range(40):
        (path := tmp_path / f"a long name that all the files share {number}.png").touch()
        trash.trash(path)
    assert 40 <= len(read) <= 3 * 40  # A file may go to any of three trashes.


def test_where_the_trash_cannot_be_read_a_spare_brings_the_file_back(tmp_path, bin, monkeypatch):
    monkeypatch.setattr(trash, "sys", SimpleNamespace(platform="darwin", executable=sys.executable))
    monkeypatch.setattr(trash, "send2trash", os.unlink)
    (path := tmp_path / "a.png").write_text("mine")
    restore = trash.trash(path)
    assert not path.exists()
    restore()
    assert path.read_text() == "mine"


CRASHING = """
import os, pathlib, signal, sys
from viewer.core import trash
trash.send2trash = os.unlink
trash._trash_keeping_a_spare(pathlib.Path(sys.argv[1]))
print(len(list(pathlib.Path(os.environ["TMPDIR"]).rglob("spare"))), flush=True)
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_a_spare_does_not_outlive_a_crash(tmp_path):
    (path := tmp_path / "a.png").write_text("mine")
    (temporary := tmp_path / "temporary").mkdir()
    command = [sys.executable, "-c", CRASHING, path]
    crashed = subprocess.run(command, env=os.environ | {"TMPDIR": str(temporary)}, capture_output=True)
    assert (crashed.returncode, crashed.stdout) == (-9, b"1\n")
    deadline = time.monotonic() + 60
    while os.listdir(temporary) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not os.listdir(temporary)
