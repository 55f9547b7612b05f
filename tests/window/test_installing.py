"""The package works as people get it, away from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv

import numpy as np
import pytest
from PIL import Image
from support import ROOT, SAMPLE

import viewer


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_install_runs_render_and_the_window(way, window, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "build", "docs", "tests", "*.egg-info", "__pycache__"),
    )
    pip = (sys.executable, "-m", "pip", "-q")
    alone = ("--no-deps", "--no-build-isolation", "--no-index")
    if way == "wheel":
        call(*pip, "wheel", *alone, "-w", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for words in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m copy"):
            call("git", *words.split(), cwd=source)
        package = f"git+{source.as_uri()}"

    # The new environment sees this one's libraries, but not the hook that makes the checkout importable.
    venv.create(tmp_path / "env")
    (site,) = (tmp_path / "env").glob("lib/*/site-packages")
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    python = tmp_path / "env/bin/python"
    call(python, *pip[1:], "install", *alone, "--ignore-installed", package, cwd=tmp_path)
    shutil.rmtree(source)
    assert str(site) in call(python, "-c", "import viewer; print(viewer.__file__)", cwd=tmp_path)

    command = tmp_path / "env/bin/ddtview"
    view = ("--zoom", 2, "--method", "refined")
    call(command, "render", SAMPLE, "out.png", *view, "--size", "320x200", "--renderer", "mesh", cwd=tmp_path)
    rendered = np.asarray(Image.open(tmp_path / "out.png"))
    assert np.array_equal(rendered, viewer.render(SAMPLE, viewer.View(2), (320, 200), "refined", "mesh"))
    shown = window(*view, program=[command], cwd=tmp_path)
    shown.shows(rendered)
    assert shown.quit() == (0, "")
