"""The layout that docs/how-it-works.md describes."""

import re

import pytest
from support import ROOT

# Each part may import only those before it.
ORDER = (
    "core mesh methods sparse demosaicing images rendering pansharpening textures "
    "window measure api cli __main__ __init__"
)


def imports():
    for path in (ROOT / "viewer").rglob("*.py"):
        part = path.relative_to(ROOT / "viewer").parts[0].removesuffix(".py")
        for module in re.findall(r"^\s*(?:from|import) ([\w.]+)", path.read_text("utf-8"), re.MULTILINE):
            yield part, module


def test_imports_between_parts_never_loop():
    place = ORDER.split().index
    used = {
        (part, f"{module}.__init__".split(".")[1])
        for part, module in imports()
        if module.startswith("viewer")
    }
    assert ("rendering", "mesh") in used
    assert [(part, other) for part, other in used if place(other) > place(part)] == []


@pytest.mark.parametrize(("library", "user"), [("moderngl", "rendering"), ("glfw", "window")])
def test_each_library_has_one_user(library, user):
    assert {part for part, module in imports() if module == library} == {user}
