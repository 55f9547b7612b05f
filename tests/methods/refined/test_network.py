"""The network's numpy twin, its file of weights, and its shaders."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import correlate

from viewer.core.errors import NoOpenGLError, ViewerError
from viewer.methods.base import Refiner
from viewer.methods.refined import network
from viewer.methods.refined.method import REFINER
from viewer.rendering.gpu import network as gpu
from viewer.rendering.gpu.context import offscreen_context

SAMPLE = Path(__file__).with_name("weights-v1.npz")


def noise(*shape):
    return np.random.default_rng(0).random(shape, np.float32)


@pytest.mark.parametrize("shape", [(17, 17), (21, 110)])
def test_the_twin_agrees_with_scipy_s_correlation(shape):
    def layer(planes, kernels):
        return np.concatenate([correlate(planes, kernel, "valid", "direct") for kernel in kernels])

    plane, weights = noise(*shape), network.shipped_weights()
    first = layer(plane[None].astype(float), weights.first)
    features = first[:-4].clip(0)
    for kernels in weights.hidden:
        features = layer(features, kernels).clip(0)
    expected = layer(features, weights.last) + first[-4:, 6:-6, 6:-6]
    np.testing.assert_allclose(network.predict(plane), expected.reshape(2, 2, *expected.shape[1:]), atol=1e-5)


def test_weights_of_version_1_are_read():
    weights = network.read_weights(SAMPLE)
    assert [kernel.shape for kernel in (weights.first, weights.hidden)] == [(8, 1, 5, 5), (1, 4, 4, 3, 3)]
    assert weights.last.ravel().tolist() == list(range(4 * 4 * 9))


def test_newer_weights_are_refused(tmp_path):
    np.savez(tmp_path / "new.npz", version=network.FORMAT_VERSION + 1)
    with pytest.raises(ViewerError, match=r"new\.npz: .* need a newer ddtview"):
        network.read_weights(tmp_path / "new.npz")


@pytest.mark.parametrize("length", [0, 3, 500])
def test_damaged_weights_are_named(tmp_path, length):
    (tmp_path / "cut.npz").write_bytes(SAMPLE.read_bytes()[:length])
    with pytest.raises(ViewerError, match=r"cut\.npz: the weights are damaged"):
        network.read_weights(tmp_path / "cut.npz")


def test_missing_weights_are_named(tmp_path):
    with pytest.raises(ViewerError, match=r"gone\.npz: cannot read"):
        network.read_weights(tmp_path / "gone.npz")


@pytest.fixture
def card(monkeypatch):
    """A Card that takes any renderer for a real one."""
    try:
        with ThreadPoolExecutor(1) as thread:
            thread.submit(lambda: offscreen_context().release()).result()
    except NoOpenGLError as error:
        pytest.skip(str(error))
    monkeypatch.setattr(gpu, "is_software", lambda context: False)
    return gpu.Card()


def test_the_shaders_agree_with_the_twin_from_any_thread(card, monkeypatch):
    planes = [noise(17, 17), noise(40, 33) * 3 - 1, noise(21, 50)]
    expected = [network.predict(plane) for plane in planes]
    monkeypatch.setattr(network, "predict", lambda plane: pytest.fail("numpy did the card's work"))
    with ThreadPoolExecutor(3) as threads:
        for result, twin in zip(threads.map(card.predict, planes), expected, strict=True):
            np.testing.assert_allclose(result, twin, atol=1e-5)


def test_the_shaders_leave_no_gl_error(card):
    def errors():
        context = offscreen_context()
        shaders = gpu.Shaders(context)
        for side in (20, 24):
            shaders.predict(noise(side, side))
        error = context.error
        context.release()
        return error

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(errors).result() == "GL_NO_ERROR"


def test_numpy_takes_a_plane_too_large_for_the_card(card):
    tall, small = noise(6000, 17), noise(20, 20)  # Six slabs pass the 32768 rows of the largest cards.
    np.testing.assert_array_equal(card.predict(tall), network.predict(tall))
    np.testing.assert_allclose(card.predict(small), network.predict(small), atol=1e-5)


def test_numpy_takes_over_from_a_software_renderer(monkeypatch):
    monkeypatch.setattr(gpu, "is_software", lambda context: True)
    np.testing.assert_array_equal(gpu.Card().predict(noise(30, 30)), network.predict(noise(30, 30)))


def test_numpy_takes_over_without_opengl(monkeypatch):
    def refuse():
        raise NoOpenGLError("no driver")

    monkeypatch.setattr(gpu, "offscreen_context", refuse)
    np.testing.assert_array_equal(gpu.Card().predict(noise(30, 30)), network.predict(noise(30, 30)))


def test_on_card_replaces_only_the_refined_method_s_refiner():
    other = Refiner(lambda pixels: pixels.repeat(2, 0).repeat(2, 1), reach=0, cosited=False)
    assert gpu.on_card(other) is other
    twin = gpu.on_card(REFINER)
    assert twin.double is not REFINER.double
    assert (twin.reach, twin.cosited, twin.depth) == (REFINER.reach, REFINER.cosited, REFINER.depth)
    np.testing.assert_allclose(twin.double(noise(24, 24, 3)), REFINER.double(noise(24, 24, 3)), atol=1e-4)
