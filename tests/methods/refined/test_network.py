"""The network on the processor, and its file of weights."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal import correlate

from viewer.core.errors import ViewerError
from viewer.methods.refined import network

SAMPLE = Path(__file__).with_name("weights-v1.npz")


def noise(*shape):
    return np.random.default_rng(0).random(shape, np.float32)


def by_scipy(plane, weights):
    def layer(planes, kernels):
        return np.concatenate([correlate(planes, kernel, "valid", "direct") for kernel in kernels])

    first = layer(plane[None].astype(float), weights.first)
    features = first[:-4].clip(0)
    for kernels in weights.hidden:
        features = layer(features, kernels).clip(0)
    skipped = len(weights.hidden) + 1
    return layer(features, weights.last) + first[-4:, skipped:-skipped, skipped:-skipped]


@pytest.mark.parametrize("shape", [(23, 23), (27, 110)])
def test_the_network_agrees_with_scipy_s_correlation(shape):
    plane = noise(*shape)
    expected = by_scipy(plane, network.shipped_weights())
    np.testing.assert_allclose(network.predict(plane), expected.reshape(2, 2, *expected.shape[1:]), atol=1e-5)


def test_weights_of_version_1_are_read_and_run():
    weights = network.read_weights(SAMPLE)
    assert [kernel.shape for kernel in (weights.first, weights.hidden)] == [(8, 1, 5, 5), (1, 4, 4, 3, 3)]
    assert weights.last.ravel().tolist() == list(range(4 * 4 * 9))
    plane = noise(12, 15)
    expected = by_scipy(plane, weights)
    result = network.compiled(weights)(plane[None])
    np.testing.assert_allclose(result, expected, atol=1e-5 * np.abs(expected).max())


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
