"""Checks of the card: small frames by each shader, against the `cpu` renderer's."""

import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import Image

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.core.pixels import LUMINANCE, quantise
from viewer.core.renderer import Renderer
from viewer.core.view import Lens, View
from viewer.images.load import load
from viewer.measure.check.comparing import Check, noise
from viewer.methods.best import BY_KIND
from viewer.methods.kinds import Kind
from viewer.methods.table import METHODS
from viewer.rendering.appearance import Appearance
from viewer.rendering.gpu import offscreen
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.pipeline import DrawRequest, Pipeline, cpu_pixels
from viewer.rendering.scene import Scene
from viewer.sparse.mesh import SparseMesh

_SIZE = (96, 72)
_DIAGONAL = 120
_MAGNIFIED = View(5.3, 27)
_WITH_LENS = replace(_MAGNIFIED, lens=Lens(40, 30, 20, 1.7))  # which takes a second variant of each shader
_TILTED = View(2.5, -100, (55, -20), lens=Lens(40, 30, 20, 2))
_ON_CARD = (Renderer.MESH, Renderer.PIXEL)


class DrawingChecks:
    """Draws with a painter of its own, and with no other renderer to fall back on. Raises NoOpenGLError."""

    def __init__(self) -> None:
        self.painter = offscreen.run(Painter)
        self._pipeline = Pipeline(self.painter, lambda work: offscreen.run(lambda _: work()))

    def methods(self, renderer: Renderer) -> Iterator[Check]:
        """Every method that the renderer draws, and what `best` makes of a JPEG and of pixel art."""
        scene = Scene(_picture(30, 3))
        jpeg = io.BytesIO()
        Image.fromarray(scene.stored).save(jpeg, "JPEG", quality=50)
        compressed = Scene.of(load(jpeg.getvalue()))
        cases = {name: (scene, scene.method(name)) for name in METHODS if name != "best"}
        cases["best of a JPEG"] = compressed, compressed.method("best")
        cases["best of pixel art"] = scene, BY_KIND[Kind.PIXEL_ART]
        for name, (each, method) in cases.items():
            if renderer in method.surface.renderers:
                yield self._check(name, DrawRequest(each, _WITH_LENS, _SIZE, method, renderer=renderer))

    def views(self) -> Iterator[Check]:
        """`ddt` under each thing that takes another shader, or another kind of texture."""
        plain = _request(_picture(30, 3))
        toned = Appearance(levels=(0.1, 0.9), exposure=0.5, background=(0.2, 0.4, 0.6, 1), checker=8)
        cases = {
            "tilt and lens": replace(plain, view=_TILTED),
            "16 bits": _request(_picture(30, 3, np.uint16)),
            "alpha and exposure": replace(_request(_picture(30, 4)), appearance=toned),
            "false colour": replace(_request(noise(30, 30, 1)), appearance=Appearance(colormap="viridis")),
            "wireframe": replace(plain, view=View(14.3, 27), wireframe=1),
        }
        for renderer in _ON_CARD:
            for name, request in cases.items():
                yield self._check(f"{name} on {renderer}", replace(request, renderer=renderer))
        sparse = Scene(plain.scene.stored, _fan(plain.scene.stored))
        yield self._check("sparse mesh", DrawRequest(sparse, _MAGNIFIED, _SIZE, sparse.method("ddt")))

    def shrinking(self) -> Iterator[Check]:
        for kind, pixels in {"bytes": _picture(300, 3), "floats with alpha": noise(300, 300, 4)}.items():
            for name, view in {"upright": View(0.7), "tilted": View(0.4, 27, (40, 10))}.items():
                yield self._check(f"{kind}, {name}", replace(_request(pixels), view=view))
        yield self._check("refined grid", replace(_request(_picture(90, 3), "refined"), view=View(1.3, 27)))

    def relief(self) -> Iterator[Check]:
        """The `cpu` renderer has no relief. But it can draw the plane that colours of one brightness make."""
        weights = np.divide(LUMINANCE, sum(LUMINANCE))
        colours = noise(40, 40, 3)
        colours[..., 1] += (0.5 - colours @ weights) / weights[1]
        flat = _request(colours)
        nearer = replace(_MAGNIFIED, zoom=_MAGNIFIED.zoom / (1 - 0.5 * 8 * _MAGNIFIED.zoom / _DIAGONAL))
        yield self._check("lifted", replace(flat, relief=8), twin=replace(flat, view=nearer))
        tilted = replace(_request(_picture(90, 3)), view=View(4, 27, (30, -15)))
        yield self._check("tilted", replace(tilted, relief=1e-4), twin=tilted)

    def _check(self, name: str, request: DrawRequest, twin: DrawRequest | None = None) -> Check:
        return Check(name, lambda: (self._drawn(request), cpu_pixels(twin or request)))

    def _drawn(self, request: DrawRequest) -> Stored:
        out = np.empty((*_SIZE[::-1], request.channels), request.scene.stored.dtype)
        try:
            self._pipeline.pixels([request], out)
        finally:
            self._pipeline.forget(request.scene)
            error = self._pipeline.on_context(lambda: self.painter.context.error)
        if error != "GL_NO_ERROR":
            raise ViewerError(f"OpenGL reports {error}")
        return out


def _picture(side: int, channels: int, dtype: type = np.uint8) -> Stored:
    return quantise(noise(side, side, channels), np.dtype(dtype))


def _fan(pixels: Stored) -> SparseMesh:
    """Four triangles round one inner point. Triangulating would need scipy, which a plain install lacks."""
    height, width = pixels.shape[:2]
    right, bottom = width - 1, height - 1
    places = np.array([(0, 0), (right, 0), (right, bottom), (0, bottom), (right // 2 - 2, bottom // 2 + 1)])
    triangles = np.array([(corner, (corner + 1) % 4, 4) for corner in range(4)], np.uint32)
    points = (places + 0.5).astype(np.float32)
    return SparseMesh((width, height), points, pixels[places[:, 1], places[:, 0]], triangles)


def _request(pixels: Stored, method: str = "ddt") -> DrawRequest:
    scene = Scene(pixels)
    return DrawRequest(scene, _MAGNIFIED, _SIZE, scene.method(method))
