"""The examples in CONTRIBUTING.md work when they are added to a copy of the source, as it says."""

import re
import shutil
import struct
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support import ROOT, assert_one_line, ddtview, difference

import viewer


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    for name in "viewer", "shaders", "assets":
        shutil.copytree(ROOT / name, folder / name)
    (folder / "tests/window").mkdir(parents=True)
    shutil.copy(ROOT / "tests/window/conftest.py", folder / "tests/window")
    text = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    for table, name, code in re.findall(
        r"(?s)(?:`([A-Z]+)`, in )?`([\w/.]+)`[^`\n]*:\n\n```\w+\n(.*?)```", text
    ):
        if table:
            start = re.compile(rf"(?m)^{table} = [({{]\n")
            code = start.sub(lambda match, row=code: match[0] + row, (folder / name).read_text("utf-8"))
        (folder / name).write_text(code, "utf-8")
    for name in "shaders", "assets":  # as they are installed
        (folder / name).rename(folder / "viewer" / name)
    return folder


@pytest.mark.parametrize("renderer", ["cpu", "pixel"])
def test_the_method_cuts_cells_from_north_west_to_south_east(copy, renderer):
    Image.fromarray(np.array([[200, 0], [40, 100]], np.uint8)).save(copy / "cell.png")
    view = "--zoom", 2, "--size", "2x2", "--method", "slanted", "--renderer", renderer
    assert ddtview("render", "cell.png", "out.png", *view, cwd=copy).stderr == ""
    # Each sample lies a quarter of the cell from one corner, along both axes.
    assert difference(viewer.load(copy / "out.png").pixels, np.array([[175, 75], [95, 125]])) <= 1


def test_the_reader_gives_16_bits_and_one_line_for_a_cut_off_file(copy):
    data = b"farbfeld" + struct.pack(">II4H", 1, 1, 1000, 2000, 3000, 65535)
    (copy / "whole.ff").write_bytes(data)
    (copy / "cut.ff").write_bytes(data[:-2])
    assert ddtview("render", "whole.ff", "whole.png", "--renderer", "cpu", cwd=copy).stderr == ""
    assert viewer.load(copy / "whole.png").pixels.tolist() == [[[1000, 2000, 3000, 65535]]]
    assert_one_line(ddtview("render", "cut.ff", "out.png", cwd=copy), "cut.ff", "cut off")


def test_the_feature_passes_its_own_test(copy):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/window/test_thirds.py"]
    done = subprocess.run(command, cwd=copy, capture_output=True, text=True)
    assert "1 passed" in done.stdout, done.stdout + done.stderr
