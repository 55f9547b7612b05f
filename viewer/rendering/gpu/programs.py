"""Shader programs, put together from the files in shaders/."""

import re
from functools import cache
from importlib import resources
from typing import Any

import moderngl
import numpy as np

from viewer.core.errors import ShaderError

_INCLUDE = re.compile(r'^#include "(\$?)(.+)"', re.MULTILINE)
_UNIFORM = re.compile(r"^(?:uniform|CONSTANT) \w+ (?:given_)?(\w+)", re.MULTILINE)
TEXTURE_UNITS = {"texels": 0, "guides": 1, "palette": 2}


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
        return _INCLUDE.sub(include, _read(file))

    return expand(name)


def fillings(slot: str) -> list[str]:
    """What a slot can take: any file of the folder that is named after it."""
    folders = (each for each in resources.files("viewer.shaders").iterdir() if each.is_dir())
    folder = next(each for each in folders if each.name in (slot, f"{slot}s"))
    return sorted(f"{folder.name}/{file.name.removesuffix('.glsl')}" for file in folder.iterdir())


@cache
def _declared(file: str) -> frozenset[str]:
    """The uniforms that any variant of a shader has."""
    text = _read(file)
    included = [
        each
        for is_slot, name in _INCLUDE.findall(text)
        for each in ([f"{filling}.glsl" for filling in fillings(name)] if is_slot else [name])
    ]
    return frozenset(_UNIFORM.findall(text)).union(*map(_declared, included))


@cache
def _read(file: str) -> str:
    return resources.files("viewer.shaders").joinpath(file).read_text(encoding="utf-8")


class Program:
    """A linked program. If its only input is `position`, `quad` draws it over the unit square."""

    def __init__(self, gl: moderngl.Program, square: moderngl.Buffer, files: tuple[str, str]) -> None:
        self.gl = gl
        self._files = files
        self._uniforms: dict[str, Any] = {
            name.removeprefix("given_"): gl[name] for name in gl if isinstance(gl[name], moderngl.Uniform)
        }
        self.set(**{name: unit for name, unit in TEXTURE_UNITS.items() if name in self._uniforms})
        self._square = square
        self._quad: moderngl.VertexArray | None = None

    def set(self, **values: Any) -> None:
        """Set uniforms. Matrices are given as they act on columns.

        One that only another variant of these shaders uses is passed over. Any other name raises KeyError.
        """
        for name, value in values.items():
            if (uniform := self._uniforms.get(name)) is None:
                vertex, fragment = self._files
                if name not in _declared(vertex) and name not in _declared(fragment):
                    raise KeyError(f"no variant of {vertex} or {fragment} has a uniform named {name}")
            elif isinstance(value, np.ndarray):
                uniform.write(value.astype(np.float32).tobytes("F"))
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
        self._refused: dict[tuple[str, ...], str] = {}  # with the message, so that each is compiled once

    def __len__(self) -> int:
        return len(self._programs)

    def get(self, vertex: str, fragment: str, **slots: str) -> Program:
        """The program of these shaders. Raises ShaderError if the driver refuses it."""
        key = (vertex, fragment, *slots.values())
        if key in self._refused:
            raise ShaderError(self._refused[key])
        if key not in self._programs:
            files = (f"{vertex}.vert", f"{fragment}.frag")
            try:
                gl = self._context.program(source(files[0], **slots), source(files[1], **slots))
            except moderngl.Error as error:
                card = self._context.info["GL_RENDERER"]
                message = f"{card} refuses the shader {' + '.join(files)} ({_complaint(error)})"
                # A fault lies on another line in each variant. All share one message, so it shows once.
                earlier = (said for other, said in self._refused.items() if other[:2] == key[:2])
                self._refused[key] = next(earlier, message)
                raise ShaderError(self._refused[key]) from error
            self._programs[key] = Program(gl, self._square, files)
        return self._programs[key]


def _complaint(error: moderngl.Error) -> str:
    """The first line of the driver's log, which moderngl puts under a heading that it underlines."""
    log = re.split(r"(?m)^=+$", str(error), maxsplit=1)[-1]
    return log.strip().partition("\n")[0].strip() or "no reason given"
