import pytest

from viewer.rendering.gpu import offscreen
from viewer.rendering.gpu.programs import Programs


def set_on_the_plainest_mesh(**uniforms):
    def work(context):
        slots = {"blend": "blend/flat", "cover": "cover/whole", "finish": "finish/plain"}
        program = Programs(context).get("mesh", "mesh", **slots)
        program.set(corner=(3, 4), **uniforms)
        return program.gl["corner"].value

    return offscreen.run(work)


def test_a_uniform_of_another_variant_is_passed_over():
    assert set_on_the_plainest_mesh(gain=2, fade=(0, 1), disc=(0, 0, 1)) == (3, 4)


@pytest.mark.parametrize("name", ["cornre", "wire_opacity"], ids=["misspelt", "of another shader"])
def test_a_uniform_that_no_variant_has_is_an_error(name):
    with pytest.raises(KeyError, match=f"mesh.frag has a uniform named {name}"):
        set_on_the_plainest_mesh(**{name: 1})
