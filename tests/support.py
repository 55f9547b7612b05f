"""Helpers that tests of every part share."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"


def shared(name):
    """The path of a public test file or folder; skips the test where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"needs the public test data: ../shared/data/{name}")
    return DATA / name


def ddtview(*words, **options):
    """Run the real command, and return the finished process with its output as text."""
    command = [sys.executable, "-m", "viewer", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)


def assert_one_line(process, *fragments, status=1):
    """The command failed with `status` and one line that holds every fragment."""
    assert process.returncode == status, process.stderr
    assert len(process.stderr.splitlines()) == 1, process.stderr
    for fragment in fragments:
        assert str(fragment) in process.stderr
