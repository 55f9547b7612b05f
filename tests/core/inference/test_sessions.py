"""onnxruntime, as we start it."""

import os
import subprocess
import sys

import numpy as np
import pytest
import toy_models as toys

from viewer.core.errors import NoRuntimeError, ViewerError
from viewer.core.inference import sessions
from viewer.core.inference.network import Network, on_processor

RENDER = "import numpy, viewer; viewer.render(numpy.eye(30), viewer.View(zoom=2), None, 'refined', 'cpu')"


def test_running_a_network_leaves_no_device_id_and_queues_no_event(tmp_path):
    folders = ("HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "LOCALAPPDATA")
    # onnxruntime holds back by itself where CI is set, which would hide the fault.
    kept = {name: value for name, value in os.environ.items() if name not in ("CI", "ORT_DISABLE_TELEMETRY")}
    subprocess.run(
        [sys.executable, "-c", RENDER], env=kept | dict.fromkeys(folders, str(tmp_path)), check=True
    )
    assert list(tmp_path.iterdir()) == []


def test_a_windows_without_the_visual_c_runtime_is_told_to_install_it(monkeypatch):
    def fail(_):
        raise ImportError("DLL load failed while importing onnxruntime_pybind11_state: not found")

    with monkeypatch.context() as patch, pytest.raises(NoRuntimeError, match=r"Visual C\+\+"):
        patch.setattr(sessions.sys, "platform", "win32")
        patch.setattr(sessions.importlib, "import_module", fail)
        sessions.runtime()


def test_the_8_bit_file_runs_unless_plain_floats_are_asked_for(tmp_path):
    toys.repeater(tmp_path / "a.onnx")
    toys.inverter(tmp_path / "a-8bit.onnx")
    network, black = Network(tmp_path / "a.onnx"), {"x": np.zeros((1, 3, 4, 4), np.float32)}
    for repeatable in (False, True):
        assert network.run(black, repeatable=repeatable)[0].min() == 1
    with on_processor(plainly=True):
        assert network.run(black)[0].max() == 0


@pytest.mark.parametrize("cause", ["missing", "damaged"])
def test_a_bad_file_of_ours_is_named(tmp_path, cause):
    if cause == "damaged":
        (tmp_path / "a.onnx").write_text("Not Found")
    with pytest.raises(ViewerError, match=rf"a\.onnx: the network's file is {cause}"):
        Network(tmp_path / "a.onnx").run({})
