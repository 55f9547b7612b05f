"""Fixtures that let the networks onto a card: a real one, or a software Vulkan driver in its place."""

import os
import subprocess
import sys
import weakref
from functools import cache

import pytest
from support import ROOT

from viewer.core.inference import cards, choosing, network

_SETTING = choosing.setting
# Asks the plug-in itself, so that a fault in our own code cannot turn into a skip.
_TRY_THE_PLUG_IN = """
import onnx, onnxruntime as ort, onnxruntime_ep_webgpu as webgpu
ort.register_execution_provider_library("webgpu", webgpu.get_library_path())
options = ort.SessionOptions()
devices = [each for each in ort.get_ep_devices() if each.ep_name == webgpu.get_ep_name()]
options.add_provider_for_devices(devices[:1], {})
text = '<ir_version: 8, opset_import: ["" : 17]> g (float[1] x) => (float[1] y) { y = Relu (x) }'
session = ort.InferenceSession(onnx.parser.parse_model(text).SerializeToString(), options)
assert webgpu.get_ep_name() in session.get_providers()
"""


@cache
def working_driver():
    """The environment's variables under which WebGPU works, or None. scripts/test installs a driver."""
    installed = sorted(ROOT.glob("build/vulkan/share/vulkan/icd.d/lvp_icd.*.json"))
    switches = {"ORT_DISABLE_TELEMETRY": "1", "ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER": "1"}
    for driver in ({}, *({"VK_DRIVER_FILES": str(path)} for path in installed)):
        command = [sys.executable, "-c", _TRY_THE_PLUG_IN]
        if not subprocess.run(command, env=os.environ | switches | driver, capture_output=True).returncode:
            return driver
    return None


@pytest.fixture
def cards_allowed(monkeypatch):
    """The networks choose their device as they do for a user, and remember nothing of other tests."""
    monkeypatch.delenv("DDTVIEW_DEVICE", raising=False)
    monkeypatch.setattr(choosing, "setting", _SETTING)
    monkeypatch.setattr(choosing, "_waits_for_card", True)
    monkeypatch.setattr(choosing, "_said_why_not", False)
    monkeypatch.setattr(network, "_last_chooser", None)
    monkeypatch.setattr(network, "_networks", weakref.WeakSet())
    monkeypatch.setattr(cards, "_children", children := cards._Children())
    network.shipped.cache_clear()
    yield children
    network.shipped.cache_clear()
    for child in children._running.values():
        child.end()


@pytest.fixture(name="card")
def card_fixture(cards_allowed, monkeypatch):
    """DDTVIEW_DEVICE=card, with a driver that works."""
    if (driver := working_driver()) is None:
        reason = "needs a card with WebGPU, or the Vulkan driver that scripts/test installs with micromamba"
        if os.environ.get("CI") and (ROOT / "build/vulkan").exists():
            pytest.fail(reason)
        pytest.skip(reason)
    for name, value in (driver | {"DDTVIEW_DEVICE": "card"}).items():
        monkeypatch.setenv(name, value)
    return cards_allowed
