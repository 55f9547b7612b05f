"""Other drivers than the usual one, and the reference compiler."""

import contextlib
import itertools
import os
import re
import subprocess
import sys

import pytest
from desktop import Desktop, need
from support import ROOT

from viewer.rendering.gpu.programs import fillings, source

SHADERS = ROOT / "shaders"

# What each driver's settings are, and a test that they took effect.
DRIVERS = {
    "GLX": ({"GLCONTEXT_LINUX_LIBEGL": "absent"}, "type(context.mglo._context).__module__ == 'x11'"),
    "zink": (
        {"GALLIUM_DRIVER": "zink", "LIBGL_ALWAYS_SOFTWARE": "1"},
        "'zink' in context.info['GL_RENDERER']",
    ),
    "OpenGL 3.3": (
        {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"},
        "context.info['GL_VERSION'].startswith('3.3 ')",
    ),
}
RENDERER_TESTS = [
    *(f"the_renderers_agree[drawing-{case}-view2]" for case in ("ddt-1", "bicubic-1", "bilinear-2")),
    "deep_pixels_keep_their_depth_on_the_gpu",
    "small_tiles_and_pieces_give_the_same_picture",
]
SHORT_SET = [
    "tests/rendering/test_offscreen.py",
    "tests/rendering/test_live.py::test_no_crack_shows_between_the_layers_of_a_tilted_draft",
    *(f"tests/rendering/test_renderers.py::test_{name}" for name in RENDERER_TESTS),
]


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_short_set_passes_on(driver):
    settings, took_effect = DRIVERS[driver]
    with contextlib.ExitStack() as stack:
        environment = Desktop(stack).environment | settings

        def python(*words):
            command = [sys.executable, *words]
            return subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)

        probe = python(
            "-c", f"import viewer.rendering.gpu.offscreen as o; print(o.run(lambda context: {took_effect}))"
        )
        need(driver, probe.stdout == "True\n")
        done = python("-m", "pytest", "-q", "-p", "no:cacheprovider", *SHORT_SET)
        assert done.returncode == 0, done.stdout[-5000:] + done.stderr


def test_softpipe_leaves_no_row_out():
    script = """
import numpy, viewer
from viewer.rendering.gpu import offscreen
flat = numpy.full((480, 480), 200, numpy.uint8)
drawn = viewer.render(flat, viewer.View(1.5), (200, 200), renderer="pixel")
print(offscreen.run(lambda context: context.info["GL_RENDERER"]), drawn.min())"""
    environment = os.environ | {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    need("softpipe", done.stdout.startswith("softpipe"))
    assert done.stdout == "softpipe 200\n"


def variants(*files):
    """Every way to fill the shaders' slots."""
    text = "".join((SHADERS / file).read_text(encoding="utf-8") for file in files)
    slots = sorted(set(re.findall(r'^#include "\$(\w+)"', text, re.MULTILINE)))
    choices = [fillings(slot) for slot in slots]
    assert all(choices)
    return [dict(zip(slots, chosen, strict=True)) for chosen in itertools.product(*choices)]


@pytest.mark.parametrize(
    "fragment", sorted(path.relative_to(SHADERS).as_posix() for path in SHADERS.rglob("*.frag"))
)
def test_every_variant_of_a_shader_links_in_the_reference_compiler(fragment, tmp_path):
    need("glslangValidator")
    own = fragment.replace(".frag", ".vert")
    vertices = [own] if (SHADERS / own).exists() else ["screen.vert"]
    if fragment == "fill.frag":  # It also draws the lines of a sparse mesh.
        vertices.append("mesh.vert")
    if fragment in ("relief/lit.frag", "relief/ink.frag"):
        vertices = ["relief/relief.vert"]
    programs = [(vertex, slots) for vertex in vertices for slots in variants(vertex, fragment)]
    if fragment == "relief/ink.frag":  # Only the surfaces that are ink go through it.
        programs = [(vertices[0], {"surface": f"surfaces/{name}"}) for name in ("wireframe", "gaps")]
    for vertex, slots in programs:
        (tmp_path / "a.vert").write_text(source(vertex, **slots), encoding="utf-8")
        (tmp_path / "a.frag").write_text(source(fragment, **slots), encoding="utf-8")
        command = ["glslangValidator", "-l", "a.vert", "a.frag"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and "WARNING" not in done.stdout, (vertex, slots, done.stdout)
