"""What glfw does not ask of macOS."""

import ctypes
from typing import Any

from viewer.window.platform.glfw_setup import glfw

_RUNTIME = "/usr/lib/libobjc.A.dylib"


def declare_srgb(handle: Any) -> None:
    """Have macOS convert the window from sRGB to whichever monitor it is on. Elsewhere, do nothing.

    An OpenGL window with no colour space is not converted, and glfw sets none (glfw/glfw#2748).
    """
    if glfw.get_platform() != glfw.PLATFORM_COCOA:
        return
    runtime = ctypes.CDLL(_RUNTIME)
    for lookup in (runtime.objc_getClass, runtime.sel_registerName):
        lookup.restype, lookup.argtypes = ctypes.c_void_p, [ctypes.c_char_p]

    def send(receiver: int, selector: bytes, *arguments: int) -> Any:
        # On Apple silicon, objc_msgSend must be called with the method's exact signature.
        message = runtime.objc_msgSend
        message.restype, message.argtypes = ctypes.c_void_p, [ctypes.c_void_p] * (2 + len(arguments))
        return message(receiver, runtime.sel_registerName(selector), *arguments)

    srgb = send(runtime.objc_getClass(b"NSColorSpace"), b"sRGBColorSpace")
    send(glfw.get_cocoa_window(handle), b"setColorSpace:", srgb)
