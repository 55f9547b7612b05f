"""`ddtview check` passes here, and fails for each kind of fault that is planted."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

from viewer.core.errors import NoOpenGLError, NoRuntimeError
from viewer.core.inference.network import Network, shipped
from viewer.images.colour import profiles
from viewer.measure.check import report
from viewer.measure.check.colours import colours
from viewer.measure.check.comparing import Check
from viewer.measure.check.drawing import DrawingChecks
from viewer.measure.check.networks import NetworkChecks
from viewer.methods.table import METHODS
from viewer.rendering.gpu import programs


def test_every_method_is_right_here_and_the_report_names_the_card_and_no_path(run):
    done = run("check")
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert f"methods on pixel  {len(METHODS) + 1} right\n" in done.stdout  # `best` is drawn twice.
    assert "OpenGL" in done.stdout and "moderngl 5" in done.stdout and "not run" not in done.stdout
    assert "refined           on the processor" in done.stdout
    assert not any(str(folder) in done.stdout for folder in (ROOT, sys.prefix, Path.cwd()))


def test_a_plain_install_passes_without_any_extra():
    extras = "scipy trimesh rasterio affine rawpy pillow_heif libarchive spandrel torch cv2 skimage onnx"
    program = f"""
import sys
sys.modules.update(dict.fromkeys({extras.split()}))
from viewer.cli.main import main
sys.exit(main(["check"]))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout


@pytest.mark.parametrize(
    ("group", "file", "right", "wrong", "said"),
    [
        (
            "relief",
            "relief/relief.vert",
            "vec4(inside, lift, 1.0)",
            "vec4(inside, 0.9 * lift, 1.0)",
            "differ",
        ),
        ("shrinking", "pixel.frag", "void main", "void mane", "refuses the shader"),
    ],
)
def test_a_shader_that_goes_wrong_is_found(monkeypatch, group, file, right, wrong, said):
    read = programs._read
    assert right in read(file)
    monkeypatch.setattr(
        programs, "_read", lambda name: read(name).replace(right, wrong) if name == file else read(name)
    )
    summary, faults = report._outcome(lambda: [next(getattr(DrawingChecks(), group)())])
    assert summary == "1 WRONG" and said in faults[0]


def test_a_network_that_is_a_few_percent_out_is_found(monkeypatch):
    run_here = Network._run_here

    def skewed(*arguments):
        return [(0.95 * output).astype(output.dtype) for output in run_here(*arguments)]

    monkeypatch.setattr(Network, "_run_here", skewed)
    shipped.cache_clear()
    try:
        faults = report._outcome(NetworkChecks().all)[1]
    finally:
        shipped.cache_clear()
    assert {"refined", "demosaicing on the processor"} <= {fault.split(":")[0] for fault in faults}


def test_colours_that_are_not_converted_are_found(monkeypatch):
    monkeypatch.setattr(profiles, "little_cms", lambda band, *_, **__: band)
    assert any("8 bits to P3" in fault for fault in report._outcome(colours)[1])


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_without_opengl_the_status_is_1_and_the_libraries_are_still_checked(run, monkeypatch):
    monkeypatch.setattr(report, "DrawingChecks", raising(NoOpenGLError("no OpenGL 3.3 context")))
    done = run("check")
    assert done.returncode == 1
    assert "WRONG: no OpenGL 3.3" in done.stdout and "colour            4 right" in done.stdout


@pytest.mark.parametrize(("version", "summary"), [("absent", "1 not run"), ("1.19", "1 WRONG")])
def test_onnxruntime_may_be_absent_but_not_broken(monkeypatch, version, summary):
    monkeypatch.setattr(report, "_version", lambda _: version)
    assert report._outcome(lambda: [Check("a", raising(NoRuntimeError("no")))])[0].startswith(summary)


@pytest.mark.parametrize("folder", ["/home/ann lee/.venv/", "C:\\Users\\Ann Lee\\", "\\\\server\\ann\\"])
def test_an_error_loses_its_folders(folder):
    check = Check("a", raising(OSError(f"cannot load {folder}lib.so: bad")))
    assert report._outcome(lambda: [check])[1] == ["a: OSError: cannot load lib.so: bad"]
