"""Draws the scene's draw lists. The only code that imports OpenGL, and it keeps to 3.3 core."""

import os

import OpenGL

# Asking for errors after every call slows every frame. The tests turn this on.
OpenGL.ERROR_CHECKING = bool(os.environ.get("GLOBE_CHECK_GL"))
OpenGL.ERROR_LOGGING = False
