"""The layers that training compiles, against torch's own."""

import shutil

import pytest

torch = pytest.importorskip("torch", reason="training needs torch")


@pytest.mark.skipif(not shutil.which("cc"), reason="training needs a C compiler")
def test_the_mirrored_layers_and_their_gradients_are_those_of_plain_convolutions():
    from scripts.train.mirrored import rectified_layers
    from scripts.train.symmetry import EIGHT_WAYS, Tie, mirror_order

    torch.manual_seed(0)
    fields = [EIGHT_WAYS] * 2
    order = torch.from_numpy(mirror_order(fields))
    weights = torch.randn(2, 16, 16 * 9, requires_grad=True)
    features = torch.randn(12, 16, 5, 16, requires_grad=True)

    def plain(kernels):
        first, second = kernels
        return torch.conv2d(torch.conv2d(features, first, padding=1).relu(), second, padding=1).relu()

    def mirrored(kernels):
        return rectified_layers(features.permute(1, 2, 3, 0).contiguous(), kernels).permute(3, 0, 1, 2)

    outcomes = []
    for layers in (plain, mirrored):
        kernels = Tie(fields, fields, 3)(weights).view(2, 16, 16, 3, 3)
        result = layers(kernels[:, order][:, :, order])
        outcomes.append([result, *torch.autograd.grad(result.square().sum(), [weights, features])])
    for expected, actual in zip(*outcomes, strict=True):
        assert (actual - expected).abs().max() < 1e-4 * expected.abs().max()
