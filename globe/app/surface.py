"""A glfw window with an OpenGL context."""

import os
import sys
import time
import warnings
from typing import Any

import glfw

from globe.errors import GlobeError

_CONNECTION_TRIES, _RETRY_AFTER_S = 5, 0.1
_INSTEAD = "to make a picture instead, use: globe render FILE -o picture.png"


def _connect() -> bool:
    """An X server resets when its last client leaves, and drops whoever is connecting just then."""
    for _ in range(_CONNECTION_TRIES):
        if glfw.init():
            return True
        time.sleep(_RETRY_AFTER_S)
    return False


class Surface:
    def __init__(self, size_px: tuple[int, int]) -> None:
        """Hidden until it is shown."""
        has_display = (
            sys.platform in ("win32", "darwin") or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", glfw.GLFWError)
            if not has_display or not _connect():
                raise GlobeError(f"there is no display to open a window on; {_INSTEAD}")
            for hint, value in (
                (glfw.CONTEXT_VERSION_MAJOR, 3),
                (glfw.CONTEXT_VERSION_MINOR, 3),
                (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
                (glfw.OPENGL_FORWARD_COMPAT, True),
                (glfw.ALPHA_BITS, 0),
                (glfw.DEPTH_BITS, 0),
                (glfw.STENCIL_BITS, 0),
                (glfw.SCALE_TO_MONITOR, True),
                (glfw.VISIBLE, False),
            ):
                glfw.window_hint(hint, value)
            glfw.window_hint_string(glfw.X11_CLASS_NAME, "Globe")
            self.handle: Any = glfw.create_window(*size_px, "Globe", None, None)
        if not self.handle:
            raise GlobeError(f"the display cannot make a window with OpenGL 3.3; {_INSTEAD}")

    def make_current(self) -> None:
        glfw.make_context_current(self.handle)

    def release(self) -> None:
        glfw.make_context_current(None)  # type: ignore[arg-type]

    def close(self) -> None:
        glfw.destroy_window(self.handle)
        glfw.poll_events()  # macOS leaves the window on screen until this.
