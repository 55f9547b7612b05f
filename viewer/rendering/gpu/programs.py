"""Shader programs, put together from the files in shaders/."""

import re
from functools import cache
from importlib import resources
from typing import Any

import moderngl
import numpy as np


def source(name: str, **slots: str) -> str:
    """A shader with its includes in place, each once.

    `#include "$cover"` is a slot: with `cover="cover/whole"` it includes cover/whole.glsl.
    """
    seen = set()

    def include(match: re.Match[str]) -> str:
        file = f"{slots[match[2]]}.glsl" if match[1] else match[2]
        if file in seen:
            return ""
        seen.add(file)
        return expand(file)

    def expand(file: str) -> str:
        return re.sub(r'^#include "(\$?)(.+)"', include, _read(file), flags=re.MULTILINE)

    return expand(name)


@cache
def _read(file: str) -> str:
    return resources.files("viewer.shaders").joinpath(file).read_text(encoding="utf-8")


class Program:
    """A linked program. If its only input is `position`, `quad` draws it over the unit square."""

    def __init__(self, gl: moderngl.Program, square: moderngl.Buffer) -> None:
        self.gl = gl
        self.uniforms: dict[str, Any] = {
            name.removeprefix("given_"): gl[name] for name in gl if isinstance(gl[name], moderngl.Uniform)
        }
        self._square = square
        self._quad: moderngl.VertexArray | None = None

    def set(self, **values: Any) -> None:
        """Set those of the uniforms that this program has. Matrices are given as they act on columns."""
        for name, value in values.items():
            if (uniform := self.uniforms.get(name)) is None:
                continue
            if isinstance(value, np.ndarray):
                uniform.write(value.astype(np.float32).tobytes(order="F"))
            else:
                uniform.value = value

    def quad(self, copies: int = 1) -> None:
        if self._quad is None:
            self._quad = self.gl.ctx.vertex_array(self.gl, [(self._square, "2f", "position")])
        self._quad.render(moderngl.TRIANGLE_STRIP, instances=copies)


class Programs:
    """Compiles each program when it is first needed. They last as long as the context."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._square = context.buffer(np.array([0, 0, 1, 0, 0, 1, 1, 1], np.float32))
        self._programs: dict[tuple[str, ...], Program] = {}

    def __len__(self) -> int:
        return len(self._programs)

    def get(self, vertex: str, fragment: str, **slots: str) -> Program:
        key = (vertex, fragment, *slots.values())
        if key not in self._programs:
            gl = self._context.program(source(f"{vertex}.vert", **slots), source(f"{fragment}.frag", **slots))
            self._programs[key] = Program(gl, self._square)
            self._programs[key].set(texels=0, guides=1)
        return self._programs[key]
