"""onnxruntime, as we start it."""

import os
import subprocess
import sys

RENDER = "import numpy, viewer; viewer.render(numpy.eye(30), viewer.View(zoom=2), None, 'refined', 'cpu')"


def test_running_a_network_leaves_no_device_id_and_queues_no_event(tmp_path):
    folders = ("HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "LOCALAPPDATA")
    # onnxruntime holds back by itself where CI is set, which would hide the fault.
    kept = {name: value for name, value in os.environ.items() if name not in ("CI", "ORT_DISABLE_TELEMETRY")}
    subprocess.run(
        [sys.executable, "-c", RENDER], env=kept | dict.fromkeys(folders, str(tmp_path)), check=True
    )
    assert list(tmp_path.iterdir()) == []
