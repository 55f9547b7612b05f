"""The shipped ONNX files are what scripts/train/export.py makes of the trained weights."""

import numpy as np
import pytest
from scipy.signal import correlate
from skimage import data

from scripts.train import export, refined_graph, restoring_graph
from scripts.train.layers import Layers
from viewer.core.errors import ViewerError
from viewer.core.files import ASSETS
from viewer.core.inference.sessions import runtime
from viewer.core.quantisation import libjpeg_tables
from viewer.methods.refined.doubling import double
from viewer.methods.restoring.network import SPECIALISTS, inputs_for, verdict_signal

RESTORERS = ["restoring", *SPECIALISTS.values()]


@pytest.mark.parametrize(
    ("name", "network", "build"),
    [
        ("refined", "refined", lambda weights: refined_graph.model(weights, Layers())),
        ("refined-deep", "refined", lambda weights: refined_graph.model(weights, Layers(), deep=True)),
        *((name, name, lambda weights: restoring_graph.model(weights, Layers())) for name in RESTORERS),
        ("judge", "judge", restoring_graph.judge),
    ],
)
def test_a_shipped_file_is_its_weights_graph(name, network, build):
    from onnx import load, numpy_helper

    built, shipped = build(export.read_weights(network)).graph, load(ASSETS / f"{name}.onnx").graph
    assert list(built.node) == list(shipped.node)
    for ours, theirs in zip(built.initializer, shipped.initializer, strict=True):
        np.testing.assert_allclose(numpy_helper.to_array(ours), numpy_helper.to_array(theirs), atol=1e-6)


def test_the_refiner_agrees_with_scipy_s_correlation():
    def layer(planes, kernels):
        return np.concatenate([correlate(planes, kernel, "valid", "direct") for kernel in kernels])

    weights = export.read_weights("refined")
    plane = np.random.default_rng(0).random((46, 50), np.float32)
    first = layer(plane[None, 8:-8, 8:-8].astype(float), weights["first"])
    features = first[:-4].clip(0)
    for kernels in weights["hidden"]:
        features = layer(features, kernels).clip(0)
    quarters = layer(features, weights["last"]) + first[-4:, 9:-9, 9:-9] + plane[19:-19, 19:-19]
    expected = quarters.reshape(2, 2, 8, 12).transpose(2, 0, 3, 1).reshape(16, 24)
    # The rest are halos, which are cut off afterwards.
    assert np.mean(np.abs(double(plane[..., None])[..., 0] - expected) < 1e-4) > 0.8


def test_the_restorer_s_eight_bit_layers_give_nearly_what_its_floats_give():
    colours = data.astronaut()[None, 64:192, 160:288].transpose(0, 3, 1, 2)
    inputs = inputs_for(colours, libjpeg_tables(50), (0, 0)) | {"verdict": verdict_signal(np.eye(5)[1], 3)}
    floats, bytes_ = (
        runtime().InferenceSession(ASSETS / name).run(None, inputs)[0]
        for name in ("restoring.onnx", "restoring-8bit.onnx")
    )
    assert 0 < (bytes_ - floats).std() < 0.2 * floats.std()


def test_weights_for_another_graph_are_refused(tmp_path):
    np.savez(tmp_path / "refined.npz", version=refined_graph.FORMAT_VERSION + 1)
    with pytest.raises(ViewerError, match=r"refined\.npz: .* another version"):
        export.read_weights("refined", tmp_path)
