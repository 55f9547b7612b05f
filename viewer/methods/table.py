"""Every method by name, in the order that the window steps through them. A model file is one too."""

import importlib
import os
from collections.abc import Iterable
from typing import NamedTuple

from viewer.core.errors import UsageError, check_choice
from viewer.methods.method import LoadedModel, Method


class MethodEntry(NamedTuple):
    module: str  # It defines METHOD, and is imported only when the method is used.
    summary: str


METHODS = {
    "ddt": MethodEntry("surfaces.ddt", "triangles that follow the edges; the extended model"),
    "ddt-basic": MethodEntry("surfaces.ddt_basic", "the same, with each cell deciding alone"),
    "nearest": MethodEntry("surfaces.nearest", "each pixel as a square"),
    "bilinear": MethodEntry("surfaces.bilinear", "the card's own texture filter"),
    "bicubic": MethodEntry("surfaces.bicubic", "Keys's cubic, a = -0.5"),
    "lanczos": MethodEntry("surfaces.lanczos", "the windowed sinc, with three lobes"),
    "zienkiewicz": MethodEntry("surfaces.zienkiewicz", "a cubic over each of ddt's triangles"),
    "adaptive": MethodEntry(
        "refiners.adaptive", "each cell sorted into flat, upright, diagonal or crossover"
    ),
    "directional": MethodEntry("surfaces.directional", "bilinear on parallelograms along edges and ridges"),
    "directional-sharp": MethodEntry("refiners.directional_sharp", "the same, with the edges made steeper"),
    "extensor": MethodEntry("refiners.extensor", "a radial basis over 7x7 pixels"),
    "bilateral": MethodEntry("refiners.bilateral", "a 3x3 mean that shuns unlike colours"),
    "abe": MethodEntry("refiners.abe", "the adaptive bilateral extensor, which keeps to an edge's side"),
    "nedi": MethodEntry("refiners.nedi", "weights fitted to the local covariance"),
    "refined": MethodEntry("refined.doubling", "a small trained network doubles the grid, then triangles"),
    "best": MethodEntry("best", "restored and refined, crisp squares or ddt, as suits the picture"),
}


MODEL_SUFFIXES = (".onnx", ".safetensors", ".pth", ".pt", ".ckpt")


def is_model(name: object) -> bool:
    """Whether a method's name is the path of a model file. The file need not exist."""
    return isinstance(name, str | os.PathLike) and os.fspath(name).lower().endswith(MODEL_SUFFIXES)


def short_name(name: str) -> str:
    """A method's name for people: a model's has no folder."""
    return os.path.basename(name)


def check_method(name: object, others: Iterable[str] = ()) -> None:
    """Raise UsageError, with the nearest valid name, unless `name` is a method's or among `others`."""
    if is_model(name):
        return
    if isinstance(name, str) and os.path.isfile(name) and os.path.splitext(name)[1]:
        raise UsageError(f"{name}: not a model: its name must end in one of {', '.join(MODEL_SUFFIXES)}")
    check_choice("method", name, [*METHODS, *others])


def method_named(name: str) -> Method:
    """The method of that name in the table, or of the model at that path.

    Raises UsageError for an unknown name, and ViewerError for a model that cannot be used.
    """
    if isinstance(name, LoadedModel):
        return name.method
    check_method(name)
    if is_model(name):
        from viewer.methods.models.upscaler import load_model

        return load_model(name).method
    method: Method = importlib.import_module(f"viewer.methods.{METHODS[name].module}").METHOD
    return method
