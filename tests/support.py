"""Helpers that tests of every part share."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
SAMPLE = ROOT / "assets" / "sample.png"
RENDERERS = ("mesh", "pixel", "cpu")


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


def noise(height, width, channels=3, dtype=np.uint8, seed=0):
    """The hardest picture: every cell has its own diagonal, and neighbours differ by up to the full range."""
    values = np.random.default_rng(seed).random((height, width, channels))
    return (values * (1 if np.dtype(dtype).kind == "f" else np.iinfo(dtype).max + 1)).astype(dtype)


def difference(first, second):
    """The largest difference between two pictures of one shape."""
    assert first.shape == second.shape
    return np.abs(first.astype(np.float64) - second).max()
