"""Methods for a scene, which for a sparse mesh include its own interpolators."""

from dataclasses import replace

from viewer.frame.scene import Scene
from viewer.methods.base import Method
from viewer.methods.ddt import DDT
from viewer.methods.table import method_named


def method_for(scene: Scene, name: str) -> Method:
    """The named method. On a sparse mesh, `ddt` and `linear` are its triangles as they are."""
    if scene.mesh is not None:
        if name in ("ddt", "ddt-basic", "linear"):
            return Method(replace(DDT, scattered=scene.mesh.sample))
        from viewer.studio.interpolators import INTERPOLATORS, interpolator

        if name in INTERPOLATORS:
            return Method(replace(DDT, scattered=interpolator(scene.mesh, name), triangles=False))
    return method_named(name)


def needs_cpu(method: Method) -> bool:
    """Whether the method has no shader."""
    return method.surface.scattered is not None and not method.surface.triangles
