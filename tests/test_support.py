"""What a failed or skipped test tells the person who ran it."""

import os
import subprocess
import sys

import numpy as np
import pytest
import support
from PIL import Image

COMPARING = """
import numpy as np, pytest
from support import difference

GREY = np.full((4, 6, 3), 100, np.uint8)
SPOTTED = GREY.copy()
SPOTTED[1, 2, 0] = 105
SPOTTED[3, 3, 1] = 99

def test_difference(): assert difference(SPOTTED, GREY) <= 1
def test_equal(): assert np.array_equal(SPOTTED, GREY)
def test_close(): np.testing.assert_allclose(SPOTTED, GREY, atol=1)
def test_tolerant(): assert difference(SPOTTED, GREY) <= 5
"""


def test_only_a_failed_comparison_leaves_both_pictures_and_their_difference(tmp_path):
    (tmp_path / "pytest.ini").touch()
    (tmp_path / "test_it.py").write_text(COMPARING)
    finished = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "failed_pictures"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(support.ROOT / "tests")},
        capture_output=True,
        text=True,
    )
    folders = sorted((tmp_path / "build/failures").iterdir())
    assert [folder.suffix for folder in folders] == [".test_close", ".test_difference", ".test_equal"]
    for folder in folders:
        assert str(folder) in finished.stdout
        actual, errors, expected = (np.asarray(Image.open(path)) for path in sorted(folder.iterdir()))
        assert actual[1, 2].tolist() == [105, 100, 100] and (expected == 100).all()
        assert (errors[1, 2], errors[3, 3], np.count_nonzero(errors)) == (255, 51, 2)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("raw/colorchart.dng", "github.com/syoyo/tinydng"),
        ("raw/kodak_dc50_DC0010S.KDC", "github.com/thorsted/digicam_corpus"),
        ("formats", "github.com/lunapaint/pngsuite"),
    ],
)
def test_a_test_without_its_public_file_says_where_that_comes_from(monkeypatch, tmp_path, name, source):
    monkeypatch.setattr(support, "DATA", tmp_path)
    with pytest.raises(pytest.skip.Exception, match=source):
        support.shared(name)
