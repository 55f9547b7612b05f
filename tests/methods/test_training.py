"""The training scripts: their compiled layers, their twins, and resuming."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from skimage import data

torch = pytest.importorskip("torch", reason="training needs torch")
pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="training needs a C compiler")


def test_the_mirrored_layers_and_their_gradients_are_those_of_plain_convolutions():
    from scripts.train.mirrored import layers as compiled_layers
    from scripts.train.symmetry import EIGHT_WAYS, Tie, mirror_order

    torch.manual_seed(0)
    fields = [EIGHT_WAYS] * 2
    order = torch.from_numpy(mirror_order(fields))
    weights = torch.randn(2, 16, 16 * 9, requires_grad=True)
    features = torch.randn(12, 16, 5, 16, requires_grad=True)

    def plain(kernels):
        first, second = kernels
        return torch.conv2d(torch.conv2d(features, first, padding=1).relu(), second, padding=1)

    def mirrored(kernels):
        first, second = compiled_layers(kernels)
        return second(first(features.permute(1, 2, 3, 0).contiguous(), True), False).permute(3, 0, 1, 2)

    outcomes = []
    for layers in (plain, mirrored):
        kernels = Tie(fields, fields, 3)(weights).view(2, 16, 16, 3, 3)
        result = layers(kernels[:, order][:, :, order])
        outcomes.append([result, *torch.autograd.grad(result.square().sum(), [weights, features])])
    for expected, actual in zip(*outcomes, strict=True):
        assert (actual - expected).abs().max() < 1e-4 * expected.abs().max()


def test_the_restorer_in_training_gives_what_its_saved_weights_give():
    from scripts.train import restoring, restoring_pairs
    from viewer.methods.restoring.network import REACH, Restorer, Weights

    torch.manual_seed(0)
    network = restoring.Network()
    with torch.no_grad():
        network.gate_out.normal_(0, 0.1)
        network.blocks[-4:] *= 20
    truth = Image.fromarray(data.astronaut()[100:164, 200:264])
    decoded, tables = restoring_pairs.compressed(truth, "4:2:0", quality=40)
    example = restoring_pairs.example(truth, decoded, tables)
    trained = network(restoring.stacked([example] * restoring.BATCH))[0].detach().numpy() - example["decoded"]

    weights = Weights(**{name: array.detach().numpy() for name, array in network.arrays().items()})
    errors = Restorer(weights).errors(example["decoded"], tables, (0, 0))
    assert np.abs(errors).max() > 1
    np.testing.assert_allclose(errors, trained[:, REACH:-REACH, REACH:-REACH], atol=0.01)


@pytest.mark.parametrize("script", ["refined", "restoring", "demosaic"])
def test_an_interrupted_run_resumes_to_the_same_weights(tmp_path, script):
    for name in ("astronaut", "coffee"):
        Image.fromarray(getattr(data, name)()[:200, :200]).save(tmp_path / f"{name}.png")

    def train(output, *arguments, stop=""):
        program = (
            f"import runpy, scripts.train.course as c; c.STEPS_BETWEEN_SAVES = 2; {stop}"
            f"runpy.run_module('scripts.train.{script}', run_name='__main__')"
        )
        more = ["--examples", "10"] if script == "demosaic" else []
        command = [sys.executable, "-c", program, tmp_path, tmp_path / output, "--steps", "4", *more]
        subprocess.run([*command, *arguments], check=True)
        return dict(np.load(tmp_path / output))

    whole = train("whole.npz")
    checkpoint = ("--checkpoint", tmp_path / "progress.pt")
    half = train("resumed.npz", *checkpoint, stop="c.tqdm = lambda steps, **_: steps[:3]; ")
    resumed = train("resumed.npz", *checkpoint)
    assert any((half[name] != whole[name]).any() for name in whole)
    assert all((resumed[name] == whole[name]).all() for name in whole)
