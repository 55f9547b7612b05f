"""Networks on a card. These really run WebGPU, on a software driver where there is no card."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import toy_models as toys
from PIL import Image
from skimage import data
from support import assert_one_line, ddtview, difference, noise, shared

import viewer
from viewer.core.children.executor import ChildExecutor
from viewer.core.errors import ViewerWarning
from viewer.core.inference import cards, choosing, providers
from viewer.core.inference.choosing import DeviceChooser
from viewer.core.inference.network import Network, last_device, on_processor
from viewer.core.inference.sessions import PROCESSOR, on_calling_thread, runtime
from viewer.measure.workloads import workloads
from viewer.methods.models.upscaler import load_model

PLANES = np.ascontiguousarray(np.moveaxis(noise(20, 24, dtype=np.float32), 2, 0)[None])
NEGATIVE = (1 - PLANES).repeat(2, axis=2).repeat(2, axis=3)


@pytest.fixture
def inverter(tmp_path):
    return Path(toys.inverter(tmp_path / "inverter.onnx"))


def chooser_of(path, after=lambda output: output, **options):
    """`after` stands between the processor and its result, to make it slow or different."""
    session = on_calling_thread(path)
    return DeviceChooser(path, lambda inputs: [after(session.run(None, inputs)[0])], **options)


def runs_rightly(chooser):
    return difference(chooser.run({"x": PLANES})[0], NEGATIVE) < 1e-6


def test_a_network_runs_on_the_card_from_many_threads_and_prints_nothing(card, inverter, capfd):
    network = Network(inverter)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda n: network.run({"x": PLANES[..., n:]})[0], range(8)))
    assert all(difference(result, NEGATIVE[..., 2 * n :]) < 1e-6 for n, result in enumerate(results))
    assert "WebGPU" in last_device() and capfd.readouterr() == ("", "")


def test_a_repeatable_call_starts_no_card(card, inverter):
    Network(inverter).run({"x": PLANES}, repeatable=True)
    assert not card._running


@pytest.mark.parametrize("fault", ["everywhere", "in one value"])
def test_a_card_that_disagrees_is_not_used_and_its_process_ends(card, inverter, fault):
    error = np.full_like(NEGATIVE, 1 / 255 if fault == "everywhere" else 0)
    error[0, 0, 5, 5] += 0 if fault == "everywhere" else 0.05
    chooser = chooser_of(inverter, lambda output: output + error)
    with pytest.warns(ViewerWarning, match="WebGPU: its result differs"):
        assert difference(chooser.run({"x": PLANES})[0], NEGATIVE + error) < 1e-6
    assert chooser.device == PROCESSOR and not card._running


def test_a_card_is_held_to_the_floats_and_not_to_the_8_bit_file(card, inverter):
    toys.repeater(inverter.with_stem("inverter-8bit"))
    assert difference(Network(inverter).run({"x": PLANES})[0], NEGATIVE) < 1e-6


@pytest.mark.parametrize(("rounding", "accepted"), [(0.02, True), (0.005, False)])
def test_a_card_may_stray_as_far_as_the_8_bit_layers_do(card, inverter, rounding, accepted, recwarn):
    exact = NEGATIVE + 0.01  # The card's result is this far out.
    chooser = chooser_of(inverter, lambda _: exact + rounding, exactly=lambda _: [exact])
    chooser.run({"x": PLANES})
    assert ("WebGPU" in chooser.device) == accepted


def test_a_flat_picture_is_no_trial(card, inverter):
    chooser = chooser_of(inverter)
    chooser.run({"x": np.zeros_like(PLANES)})
    assert chooser.device == PROCESSOR
    assert runs_rightly(chooser) and "WebGPU" in chooser.device


@pytest.fixture
def unforced(card, monkeypatch):
    """No setting, on a machine whose software driver passes for a card."""
    monkeypatch.delenv("DDTVIEW_DEVICE")
    monkeypatch.setenv("ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER", "1")
    monkeypatch.setattr(providers, "installed", lambda software: [providers.WEBGPU])
    return card


def test_the_processor_works_during_the_trial_and_a_quicker_card_then_takes_over(unforced, inverter):
    chooser = chooser_of(inverter, side_by_side=1e-6)  # The processor seems a million times as slow.
    with unforced.one_trial_at_a_time:  # The card cannot start meanwhile.
        assert runs_rightly(chooser)
        chooser._begin_trial()
        assert runs_rightly(chooser) and chooser.device == PROCESSOR
    chooser.settle()
    assert runs_rightly(chooser) and "WebGPU" in chooser.device


def test_a_slower_card_is_not_used_and_nothing_is_said(unforced, inverter, recwarn, monkeypatch):
    monkeypatch.setattr(cards, "TIMING_SECONDS", 0.1)
    chooser = chooser_of(inverter, side_by_side=1e6)
    assert runs_rightly(chooser)
    chooser.settle()
    assert runs_rightly(chooser) and chooser.device == PROCESSOR
    assert "as long as the processor" in chooser.why_not and not recwarn


def test_a_card_that_falls_behind_is_given_up(unforced, inverter, monkeypatch):
    chooser = chooser_of(inverter, side_by_side=1e-6)
    chooser.run({"x": PLANES})
    chooser.settle()
    chooser._card._seconds_saved = -1e9
    assert runs_rightly(chooser) and "has been slower" in chooser.why_not and not unforced._running


@pytest.mark.parametrize(("seconds", "tried"), [(1e6, False), (0, True)])
def test_only_a_job_that_lasts_sets_off_a_trial(cards_allowed, inverter, monkeypatch, seconds, tried):
    monkeypatch.setattr(choosing, "TRIAL_AFTER_SECONDS", seconds)
    monkeypatch.setattr(providers, "installed", lambda software: [])
    chooser = chooser_of(inverter)
    assert runs_rightly(chooser) and bool(chooser._trial) == tried


def test_the_setting_software_tries_no_card(cards_allowed, inverter, monkeypatch):
    monkeypatch.setenv("DDTVIEW_DEVICE", "software")
    chooser = chooser_of(inverter)
    chooser.run({"x": PLANES})
    chooser.settle()
    assert not chooser._trial


def test_a_window_never_waits_for_the_card(card, inverter):
    chooser = chooser_of(inverter)
    with card.one_trial_at_a_time:
        threading.Timer(0.2, choosing.never_wait).start()  # The first call may begin before the window opens.
        assert runs_rightly(chooser) and chooser.device == PROCESSOR
    chooser.settle()
    assert runs_rightly(chooser) and "WebGPU" in chooser.device


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("name", "cause"), [("SIGTERM", "crashed"), ("SIGSTOP", "took too long")])
def test_the_processor_goes_on_when_the_card_crashes_or_hangs(card, inverter, monkeypatch, name, cause):
    first, second = chooser_of(inverter), chooser_of(inverter)
    assert runs_rightly(first) and runs_rightly(second) and "WebGPU" in second.device
    child = card._running[providers.WEBGPU]
    os.kill(child.call(os.getpid), getattr(signal, name))
    if name == "SIGSTOP":
        monkeypatch.setattr(cards, "RUN_SECONDS", 0.1)
    with pytest.warns(ViewerWarning, match=cause) as caught, ThreadPoolExecutor(4) as pool:
        assert all(pool.map(runs_rightly, [first, second] * 3))
    assert len(caught) == 1 and first.device == second.device == PROCESSOR and not child.alive
    third = chooser_of(inverter)
    assert runs_rightly(third) and cause in third.why_not  # A driver gets no second chance.


def test_inputs_that_no_device_takes_do_not_cost_the_card(card, inverter):
    chooser = chooser_of(inverter)
    assert runs_rightly(chooser)
    with pytest.raises(Exception, match="INVALID_ARGUMENT"):
        chooser.run({"x": PLANES[0]})
    assert runs_rightly(chooser) and "WebGPU" in chooser.device


@pytest.mark.filterwarnings("ignore:Specified provider")
def test_a_vendor_s_provider_comes_first_and_is_not_named_if_it_fails(card, inverter, monkeypatch):
    if "CUDAExecutionProvider" in runtime().get_available_providers():
        pytest.skip("needs an onnxruntime without CUDA")
    names = [f"{name}ExecutionProvider" for name in ("Azure", "CPU", "OpenVINO", "Tensorrt", "CUDA")]
    monkeypatch.setattr(runtime(), "get_available_providers", lambda: names)
    assert providers.installed(software=True) == ["CUDA", "OpenVINO", providers.WEBGPU]
    chooser = chooser_of(inverter)  # The child's onnxruntime has no CUDA: it warns, and takes the processor.
    assert runs_rightly(chooser) and "WebGPU" in chooser.device and list(card._running) == [providers.WEBGPU]


def test_core_ml_compiles_into_a_folder_that_goes_when_it_is_killed():
    child = ChildExecutor()
    folder = child.call(providers._settings, "CoreML")["ModelCacheDirectory"]
    assert os.path.isdir(folder)
    child.end()
    assert not os.path.exists(folder)


def test_a_user_s_model_runs_on_the_card(card, inverter):
    pixels = noise(9, 230)
    result = viewer.render(pixels, viewer.View(2), method=inverter, renderer="cpu")
    assert difference(result, toys.repeated(255 - pixels, 2)) == 0
    assert load_model(inverter).summary.endswith("through WebGPU")


def test_a_real_model_gives_on_the_card_what_it_gives_on_the_processor(card):
    path = shared("models/spankendata_x4.onnx")
    chooser = chooser_of(path)
    for inputs in ({"input": PLANES}, {"input": PLANES[..., :13, :17]}):
        assert difference(chooser.run(inputs)[0], on_calling_thread(path).run(None, inputs)[0]) < 1e-3
    assert "WebGPU" in chooser.device


@pytest.mark.skipif(sys.platform != "linux", reason="hides the card by hiding Vulkan's drivers")
def test_insisting_on_a_card_where_none_works_gives_the_picture_and_one_line(card, tmp_path, inverter):
    if providers.installed(software=True) != [providers.WEBGPU]:
        pytest.skip("needs WebGPU to be the only provider")
    Image.fromarray(pixels := noise(30, 40)).save(tmp_path / "a.png")
    variables = {"DDTVIEW_DEVICE": "card", "VK_DRIVER_FILES": str(tmp_path / "none.json")}
    words = "render", "a.png", "b.png", "--zoom", 2, "--method", inverter, "--renderer", "cpu"
    done = ddtview(*words, cwd=tmp_path, env=os.environ | variables)
    assert_one_line(done, "the processor runs the networks: WebGPU: Failed to get a WebGPU adapter", status=0)
    assert difference(np.asarray(Image.open(tmp_path / "b.png")), toys.repeated(255 - pixels, 2)) == 0


def test_demosaicing_on_the_card_gives_the_processor_s_picture(card):
    mosaic = noise(40, 300, 1, np.uint16)  # two tiles wide
    with on_processor():
        expected = viewer.demosaic(mosaic)
    assert difference(viewer.demosaic(mosaic), expected) <= 2 and "WebGPU" in last_device()


@pytest.mark.parametrize("name", ["refined", "restoring"])
def test_the_card_s_tiles_and_the_processor_s_would_meet_without_a_seam(card, name):
    work = workloads(data.astronaut()[100:164, 180:244])[name]
    on_card = work().astype(float)
    assert "WebGPU" in last_device()
    with on_processor(plainly=True):
        assert np.abs(on_card - work()).mean() < 0.02
    with on_processor():
        errors = on_card - work()
    # The eye finds a step in the mean long before it finds faint noise.
    side = len(errors) // 16
    means = errors.reshape(side, 16, side, 16, 3).mean(axis=(1, 3))
    assert errors.std() < 1.2 and np.abs(means).max() < 1


def test_a_deep_picture_is_refined_on_the_card_to_its_own_precision(card):
    def refined():
        return viewer.render(noise(12, 15, dtype=np.uint16), viewer.View(2), method="refined", renderer="cpu")

    with on_processor():
        expected = refined()
    assert difference(refined(), expected) <= 2 and "WebGPU" in last_device()


def test_quitting_during_a_trial_is_silent(card, inverter):
    program = f"""
import atexit, pathlib, numpy as np
atexit.register(lambda: chooser._trial.join())  # This runs after the card's process has been ended.
from viewer.core.inference import cards, choosing, network
choosing.never_wait()
toy = network.Network(pathlib.Path({str(inverter)!r}))
chooser = toy.chooser
toy.run({{"x": np.random.default_rng(0).random((1, 3, 20, 20), np.float32)}})
while not cards._children._running:
    pass
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
