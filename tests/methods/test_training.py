"""The training scripts: their compiled layers, their twins, and resuming."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from skimage import data

from scripts.train.layers import Layers
from viewer.core.inference.sessions import runtime

torch = pytest.importorskip("torch", reason="training needs torch")
pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="training needs a C compiler")


def test_the_mirrored_layers_and_their_gradients_are_those_of_plain_convolutions():
    from scripts.train.mirrored import layers as compiled_layers
    from scripts.train.mirrored import to_blocks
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
        first, second = compiled_layers(to_blocks(kernels))
        return second(first(features.permute(0, 2, 3, 1), True), False).permute(0, 3, 1, 2)

    outcomes = []
    for layers in (plain, mirrored):
        kernels = Tie(fields, fields, 3)(weights).view(2, 16, 16, 3, 3)
        result = layers(kernels[:, order][:, :, order])
        outcomes.append([result, *torch.autograd.grad(result.square().sum(), [weights, features])])
    for expected, actual in zip(*outcomes, strict=True):
        assert (actual - expected).abs().max() < 1e-4 * expected.abs().max()


def run(model, inputs):
    return runtime().InferenceSession(model.SerializeToString()).run(None, inputs)[0]


@pytest.mark.parametrize("history", ["jpeg", "smear_then_jpeg", "webp"])
def test_the_restorer_in_training_gives_what_its_graphs_give(history):
    from scripts.train import judge, restoring, restoring_graph, restoring_pairs
    from viewer.methods.restoring.network import REACH, inputs_for

    torch.manual_seed(0)
    network = restoring.Network()
    with torch.no_grad():
        network.gate_out.normal_(0, 0.1)
        network.judge_out.normal_(0, 0.1)
        network.blocks[-4:] *= 20
    pair = restoring_pairs.Pairs([Image.fromarray(data.astronaut())]).numbered(
        getattr(restoring_pairs, history), 1
    )
    example = restoring_pairs.example(pair, np.random.default_rng(0))
    batch = restoring.stacked([example])
    with torch.no_grad():
        errors, evidence = network(batch)
        weights = {name: array.numpy() for name, array in network.arrays().items()}

    judging = {name: array.detach().numpy() for name, array in judge.Judge(weights).arrays().items()}
    inputs = inputs_for(example["colours"][None], pair.tables, (0, 0))
    np.testing.assert_allclose(run(restoring_graph.judge(judging), inputs)[..., 0, 0], evidence, atol=1e-4)
    inputs["verdict"] = network.verdict(evidence, batch).numpy()[..., None, None]
    result = run(restoring_graph.model(weights, Layers()), inputs)
    assert np.abs(result).max() > 1
    np.testing.assert_allclose(result, errors[..., REACH:-REACH, REACH:-REACH], atol=0.01)


def test_a_specialist_starts_as_the_restorer():
    from scripts.train import export, specialist

    weights = export.read_weights("restoring")
    for name, array in specialist.Specialist(weights).arrays().items():
        np.testing.assert_allclose(array.detach(), weights[name], atol=1e-5)


def test_the_refiner_in_training_gives_what_its_graph_gives():
    from scripts.train import refined, refined_graph

    torch.manual_seed(0)
    network = refined.Network()
    grey = torch.rand(1, 1, 44, 44)
    with torch.no_grad():
        network.last *= 20
        trained = network(grey)[0, 0, 24:-24, 24:-24].numpy()
        weights = {name: array.numpy() for name, array in network.kernels().items()}
    pixels = grey[0].numpy()[..., None].repeat(3, axis=3)
    quarters = run(refined_graph.model(weights, Layers(), deep=True), {"pixels": pixels})[0, ..., ::3]
    result = quarters.reshape(12, 12, 2, 2).swapaxes(1, 2).reshape(24, 24)
    assert np.abs(trained - grey[0, 0, 16:-16, 16:-16].numpy().repeat(2, 0).repeat(2, 1)).mean() > 0.001
    assert (
        np.mean(np.abs(result - trained) < 1e-4) > 0.8
    )  # The rest are halos, which only the graph cuts off.


@pytest.mark.parametrize("script", ["refined", "restoring", "judge", "specialist", "demosaic"])
def test_an_interrupted_run_resumes_to_the_same_weights(tmp_path, script):
    for name in ("astronaut", "coffee"):
        Image.fromarray(getattr(data, name)()[:200, :200]).save(tmp_path / f"{name}.png")

    def train(*arguments, stop=""):
        program = (
            f"import runpy, scripts.train.course as c; c.STEPS_BETWEEN_SAVES = 2; {stop}"
            f"runpy.run_module('scripts.train.{script}', run_name='__main__')"
        )
        more = {
            "demosaic": ["--examples", "10"],
            "restoring": ["--scored", "1"],
            "judge": ["--scored", "1"],
            "specialist": ["--scored", "1"],
        }.get(script, [])
        output = tmp_path / "restoring-jpeg.npz"  # Only the specialist goes by the name.
        command = [sys.executable, "-c", program, tmp_path, output, "--steps", "4", *more]
        subprocess.run([*command, *arguments], check=True)
        return dict(np.load(output))

    whole = train()
    checkpoint = ("--checkpoint", tmp_path / "progress.pt")
    half = train(*checkpoint, stop="c.tqdm = lambda steps, **_: steps[:3]; ")
    resumed = train(*checkpoint)
    assert any((half[name] != whole[name]).any() for name in whole)
    assert all((resumed[name] == whole[name]).all() for name in whole)


def test_every_tensor_of_a_step_is_made_on_the_chosen_device():
    """Torch's meta device stands in for CUDA: it too refuses to mix its tensors with the processor's."""
    from scripts.train import refined, restoring, restoring_pairs

    pairs = restoring_pairs.Pairs([Image.fromarray(data.astronaut())])
    examples = pairs.batch(2, np.random.default_rng(0), restoring_pairs.MIX)
    with torch.device("meta"):
        network = restoring.Network()
        loss = restoring.loss_of(network, restoring.stacked(examples))
        gradients = torch.autograd.grad(loss, list(network.parameters()))
        doubled = refined.Network()(torch.zeros(1, 1, 44, 44))
    assert {tensor.device.type for tensor in (*gradients, doubled)} == {"meta"}
