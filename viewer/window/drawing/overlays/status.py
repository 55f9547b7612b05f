"""A line that stays for as long as the window shows something other than the open picture as it is."""

import math
import weakref
from typing import NamedTuple

from viewer.window.browsing.items import Loaded
from viewer.window.drawing.overlays.labels import reference_name
from viewer.window.state.display import method_for
from viewer.window.state.state import Comparison
from viewer.window.tasks.latest import Latest
from viewer.window.viewer import Viewer


class _Pair(NamedTuple):
    loaded: weakref.ref[Loaded]
    reference: weakref.ref[Loaded]
    method: str


class Status:
    def __init__(self, viewer: Viewer) -> None:
        self.psnr: Latest[float | None] = Latest(viewer.wake)
        self._viewer = viewer
        self._compared: _Pair | None = None  # whose PSNR was last asked for

    def words(self) -> str:
        channel = self._viewer.state.channel
        return "  ·  ".join([*self._comparison(), *([f"{channel.name.lower()} only"] if channel else [])])

    def close(self) -> None:
        self._compared = None
        self.psnr.close()

    def _comparison(self) -> list[str]:
        state = self._viewer.state
        loaded = self._viewer.loaded
        reference = self._viewer.reference
        if not (loaded and reference) or state.comparison is Comparison.WIPE:
            return []
        if state.comparison is Comparison.DIFFERENCE:
            return [f"difference ×{state.gain:g}", f"PSNR {self._psnr_text(loaded, reference)}"]
        if state.comparison is Comparison.REFERENCE or self._viewer.reference_is_open:
            return [reference_name(reference)]
        return [loaded.item.name]

    def _psnr_text(self, loaded: Loaded, reference: Loaded) -> str:
        from viewer.window.tasks.psnr import Operand, psnr

        method = self._viewer.state.method
        key = _Pair(weakref.ref(loaded), weakref.ref(reference), method)
        self._compared = key
        first, second = (
            Operand(each.scene, method_for(method, each.picture)) for each in (loaded, reference)
        )
        found = None
        if not loaded.is_preview:
            found = self.psnr.get(
                key, lambda: psnr(first, second, lambda: self._compared == key), stand_in=False
            )
        return "…" if found is None else "∞, identical" if found == math.inf else f"{found:.2f} dB"
