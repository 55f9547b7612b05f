"""A model file as a method. Toy models have results that can be written down; real ones are run whole."""

import ctypes
import errno
import importlib.util
import os
import sys
import threading

import numpy as np
import pytest
import toy_models as toys
from PIL import Image
from support import RENDERERS, SAMPLE, assert_one_line, difference, noise, shared
from toy_models import repeated

import viewer
from viewer.core.inference.sessions import runtime
from viewer.core.workers import Cancelled, Tasks
from viewer.methods.models.process import ModelProcess
from viewer.methods.table import method_named
from viewer.rendering.scene import Scene

has_spandrel = importlib.util.find_spec("spandrel") is not None
if has_spandrel:  # Before any test draws: it may load Triton, which crashes once Mesa's LLVM is loaded.
    importlib.import_module("spandrel")
needs_spandrel = pytest.mark.skipif(not has_spandrel, reason="needs the 'models' extra")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("models")


@pytest.fixture(scope="module")
def inverter(folder):
    return toys.inverter(folder / "inverter.onnx", factor=4)


def enlarged(pixels, model, zoom, renderer="cpu"):
    return viewer.render(pixels, viewer.View(zoom), method=model, renderer=renderer)


@pytest.mark.parametrize("factor", [1, 2, 3, 5, 8])
def test_at_its_factor_the_picture_is_the_model_s_own_output(tmp_path, factor):
    model = toys.inverter(tmp_path / "a.onnx", factor)
    pixels = noise(9, 421)  # three sections wide
    for renderer in RENDERERS:
        assert difference(enlarged(pixels, model, factor, renderer), repeated(255 - pixels, factor)) == 0


@pytest.mark.parametrize("model_channels", [1, 3, 4])
def test_any_picture_goes_through_any_model(tmp_path, model_channels):
    model = toys.repeater(tmp_path / "a.onnx", channels=model_channels)
    for dtype in (np.uint8, np.uint16, np.float32):
        for channels in (1, 2, 3, 4):
            pixels = noise(11, 14, channels, dtype)
            white = np.iinfo(dtype).max if dtype != np.float32 else 1
            if channels > 2 and model_channels == 1:  # Chroma is interpolated, so keep it flat.
                pixels[..., :3] = pixels[..., :1] / 2 + white * np.array([0.4, 0.2, 0]).round(1)
            if channels in (2, 4):
                pixels[..., -1] = np.maximum(pixels[..., -1], white / 10)
            result = enlarged(pixels, model, 2)
            assert result.dtype == dtype
            assert difference(result, repeated(pixels, 2)) <= (1e-5 if white == 1 else 1), (dtype, channels)


def test_floats_beyond_white_are_kept(inverter):
    assert difference(enlarged(np.full((5, 5), 3, np.float32), inverter, 4), np.full((20, 20), 2)) < 1e-5


def test_what_is_clear_does_not_darken_an_outline(tmp_path):
    blur = "blurred = AveragePool <kernel_shape = [5, 5], pads = [2, 2, 2, 2]> (x)"
    model = toys.write(tmp_path / "a.onnx", blur + toys.repeating(2, "blurred"))
    pixels = np.zeros((30, 30, 4), np.uint8)
    pixels[10:20, 10:20] = (250, 120, 0, 255)
    result = enlarged(pixels, model, 2)
    assert (result[result[..., 3] > 0][:, :3] == (250, 120, 0)).all()
    assert not result[:16].any()


KINDS = {
    "float16": lambda path: toys.repeater(path, element="float16"),
    "a fixed size": lambda path: toys.repeater(path, sides="24, 40"),
    "a fixed height": lambda path: toys.repeater(path, sides="24, w"),
    "any channels": lambda path: toys.repeater(path, channels="n"),
    "the input's names for the output": lambda path: toys.write(
        path, toys.repeating(2), gives="float[1, 3, h, w] y"
    ),
    "channels last": lambda path: toys.write(
        path, toys.repeating(2).replace("1, 1, 2, 2", "1, 2, 2, 1"), "float[1, h, w, 3] x"
    ),
    "eighths inside": lambda path: toys.write(
        path,
        "deep = SpaceToDepth <blocksize = 8> (x) wide = DepthToSpace <blocksize = 8> (deep)"
        + toys.repeating(2, "wide"),
    ),
    "a least size": lambda path: toys.write(
        path,
        """far = Constant <value = int64[1] {100}> () row = Gather <axis = 2> (x, far)
        nothing = Sub (row, row) same = Add (x, nothing)"""
        + toys.repeating(2, "same"),
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_models_of_every_kind_take_pictures_of_any_size(tmp_path, kind):
    model = KINDS[kind](tmp_path / "a.onnx")
    for pixels in (noise(1, 1), noise(37, 230)):
        assert difference(enlarged(pixels, model, 2), repeated(pixels, 2)) == 0


def test_refined_follows_a_model_that_only_cleans(tmp_path):
    model = toys.inverter(tmp_path / "a.onnx", factor=1)
    pixels = viewer.load(SAMPLE).pixels[100:140, 100:150]
    for zoom in (0.3, 2, 5):
        assert difference(enlarged(pixels, model, zoom), enlarged(255 - pixels, "refined", zoom)) == 0


def test_a_model_s_grid_is_meshed_under_any_view(inverter):
    pixels = noise(20, 24)
    turned = {"rotate": 25, "tilt": (20, 0), "lens": viewer.Lens(60, 40, 30, 2)}
    for renderer in RENDERERS:
        actual = viewer.render(pixels, viewer.View(9, **turned), (100, 80), inverter, renderer)
        expected = viewer.render(
            repeated(255 - pixels, 4), viewer.View(9 / 4, **turned), (100, 80), "ddt", renderer
        )
        assert difference(actual, expected) <= 1


def test_below_its_factor_a_model_s_finest_detail_does_not_alias(tmp_path):
    stripes = """row = Constant <value = float[1, 1, 1, 2] {0, 1}> ()
        wide = Constant <value = int64[4] {1, 1, 1, 64}> ()
        line = Tile (row, wide) nothing = Sub (large, large) y = Add (nothing, line)"""
    model = toys.write(tmp_path / "a.onnx", toys.repeating(4, to="large") + stripes, "float[1, 3, 32, 32] x")
    assert np.ptp(enlarged(noise(32, 32), model, 1.9)[4:-4, 4:-4]) <= 1


def test_only_the_sections_in_view_are_made(inverter):
    scene = Scene(np.zeros((4000, 6000), np.uint8))
    grid = scene.refined(method_named(inverter).refiner)
    box = viewer.core.geometry.Box(8000, 8000, 8100, 8100)
    assert not grid.ready(box)
    grid.read(box)
    assert grid.ready(box)
    assert scene.nbytes - scene.stored.nbytes < 1000 * 1000


def test_sections_of_a_model_with_no_reach_blend_and_do_not_follow_the_view(tmp_path):
    body = """mean = GlobalAveragePool (x) nothing = Sub (x, x) flat = Add (nothing, mean)"""
    model = toys.write(tmp_path / "a.onnx", body + toys.repeating(2, "flat"))
    ramp = np.broadcast_to(np.linspace(0, 1, 400, dtype=np.float32), (4, 400))
    whole = enlarged(ramp, model, 2)
    assert np.ptp(whole) > 0.4
    assert np.abs(np.diff(whole)).max() < np.ptp(whole) / 10
    part = viewer.render(ramp, viewer.View(2, center=(203, 2)), (40, 8), model, "cpu")
    assert difference(part, whole[:, 386:426]) == 0


def test_a_changed_file_is_loaded_again(tmp_path):
    pixels = noise(4, 4)
    assert difference(enlarged(pixels, toys.repeater(tmp_path / "a.onnx"), 2), repeated(pixels, 2)) == 0
    assert difference(enlarged(pixels, toys.inverter(tmp_path / "a.onnx"), 2), repeated(255 - pixels, 2)) == 0


def test_a_path_names_a_model_as_a_string_does(folder, inverter):
    assert method_named(folder / "inverter.onnx") is method_named(inverter)


NO_FILE = ctypes.FormatError(errno.ENOENT).rstrip(".") if sys.platform == "win32" else "No such file"
BAD = {
    NO_FILE: lambda path: None,
    "not a file": lambda path: path.mkdir(),
    "not a model": lambda path: path.write_text("Not Found"),
    "not an upscaler by a whole factor": lambda path: toys.repeater(path, factor=1.5),
    "it gives (1, 3, 1, 1)": lambda path: toys.write(path, "y = GlobalAveragePool (x)"),
    "2 inputs": lambda path: toys.write(path, "y = Add (x, z)", "float[1, 3, h, w] x, float[1, 3, h, w] z"),
    "12 channels": lambda path: toys.repeater(path, channels=12),
    "not a picture": lambda path: toys.write(path, "y = Relu (x)", "float[1, 10] x", "float[1, 10] y"),
    "NaN": lambda path: toys.logarithm(path, of_less=2),
    "NaN or infinite": lambda path: toys.logarithm(path, of_less=0.2),  # only on the picture itself
    "out of memory": lambda path: toys.repeater(path, factor=1_000_000),
    "enlarges 64 times; the limit is 16": lambda path: toys.repeater(path, factor=64),
    "enlarges 500 times": lambda path: toys.repeater(path, factor=500),
    "takes 400 megapixels at once": lambda path: toys.repeater(path, sides="20000, 20000"),
    "gives 256 megapixels at once": lambda path: toys.repeater(path, factor=8, sides="2000, 2000"),
    "must run from 0 to 1": lambda path: toys.write(
        path,
        "white = Constant <value = float {255}> () levels = Mul (x, white)" + toys.repeating(2, "levels"),
    ),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_model_gets_one_line_with_its_name_and_the_cause(run, tmp_path, cause):
    BAD[cause](tmp_path / "bad.onnx")
    assert_one_line(run("render", "a.png", "b.png", "--zoom", 2, "--method", "bad.onnx"), "bad.onnx", cause)
    assert not os.path.exists("b.png")


def test_a_file_of_another_kind_is_no_model(run):
    assert_one_line(run("render", "a.png", "b.png", "--method", "a.png"), "a.png: not a model", status=2)


def test_a_model_whose_process_dies_gets_one_line(inverter):
    process = ModelProcess(inverter)
    process._child.submit(os._exit, 1)
    with pytest.raises(viewer.ViewerError, match=r"inverter\.onnx: the model crashed"):
        process.enlarge(np.zeros((3, 8, 8), np.float32))


def test_threads_each_get_their_own_answer(inverter):
    process = ModelProcess(inverter)
    answers = {}

    def ask(side):
        answers[side] = process.enlarge(np.zeros((3, side, side), np.float32)).shape[1]

    threads = [threading.Thread(target=ask, args=(side,)) for side in range(60, 68)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert answers == {side: 4 * side for side in range(60, 68)}


def test_a_cancelled_job_stops_waiting_for_a_model(tmp_path):
    process = ModelProcess(toys.endless(tmp_path / "a.onnx"))
    tasks, outcomes = Tasks(), []
    white = np.ones((3, 8, 8), np.float32)
    jobs = [tasks.run(lambda: process.enlarge(white), outcomes.append, outcomes.append) for _ in range(2)]
    tasks.wait(0.2)
    for job in jobs:
        job.cancelled = True
    tasks.wait()
    tasks.close()
    assert list(map(type, outcomes)) == [Cancelled, Cancelled]


def test_a_cancelled_job_s_answer_goes_only_to_the_same_request(inverter, monkeypatch):
    process = ModelProcess(inverter)
    black, white = np.zeros((3, 8, 8), np.float32), np.ones((3, 8, 8), np.float32)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(process, "_result", lambda call: call.result() and 1 / 0)
        process.enlarge(black)
    assert process.enlarge(white).max() == 0
    monkeypatch.setattr(process._child, "submit", None)  # The model is not asked again.
    assert process.enlarge(black).min() == 1


def test_quality_and_bench_take_a_model(run, inverter):
    Image.fromarray(noise(40, 40)).save("a.png")
    scored = run("quality", "a.png", "--methods", f"ddt,{inverter}", "--renderer", "cpu")
    timed = run(
        "bench", "a.png", "--methods", inverter, "--scenes", "zoom", "--sizes", "64x48", "--frames", 2
    )
    for process in (scored, timed):
        assert process.returncode == 0, process.stderr
        assert "inverter.onnx" in process.stdout


def test_a_convolutional_model_shows_no_seams():
    model = str(shared("models/spankendata_x4.onnx"))
    pixels = viewer.load(shared("kodak/kodim08.png")).pixels[200:232, :260]
    batch = np.moveaxis(pixels, 2, 0)[None].astype(np.float32) / 255
    (whole,) = (
        runtime().InferenceSession(model, providers=["CPUExecutionProvider"]).run(None, {"input": batch})
    )
    error = enlarged(pixels, model, 4) / 255 - np.moveaxis(whole[0], 0, 2).clip(0, 1)
    assert -10 * np.log10(np.mean(error[:, 4 * 192 : 4 * 208] ** 2)) > 45  # within the overlap itself


@pytest.mark.skipif(has_spandrel, reason="the extra is installed")
def test_a_pytorch_model_names_its_extra(run, tmp_path):
    (tmp_path / "a.pth").write_bytes(b"PK")
    assert_one_line(run("render", "a.png", "b.png", "--method", "a.pth"), "a.pth", "'models' extra")


@needs_spandrel
def test_pytorch_weights_give_spandrel_s_own_output(tmp_path):
    import torch
    from spandrel.architectures.Compact import Compact

    torch.manual_seed(0)
    network = Compact(num_feat=8, num_conv=2, upscale=2).eval()
    torch.save({"params": network.state_dict()}, tmp_path / "a.pth")
    pixels = noise(9, 12, dtype=np.float32)
    expected = network(torch.tensor(pixels).permute(2, 0, 1)[None])[0].clamp(0, 1).permute(1, 2, 0)
    assert difference(enlarged(pixels, tmp_path / "a.pth", 2), expected.detach().numpy()) < 1e-5


@needs_spandrel
@pytest.mark.filterwarnings("ignore:.*torch.jit")
def test_no_code_in_a_model_file_runs(run, tmp_path):
    import torch

    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    torch.save({"weight": MakesAFolder()}, "a.pth")
    torch.jit.trace(torch.nn.Upsample(scale_factor=2), torch.zeros(1, 3, 4, 4)).save("a.pt")
    for name in ("a.pth", "a.pt"):
        assert_one_line(run("render", "a.png", "b.png", "--method", name), name, "only weights are loaded")
    assert not (tmp_path / "ran").exists()
