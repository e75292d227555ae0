"""Draws the sky, which from space is the glow round the Earth."""

import numpy as np
from OpenGL import GL

from globe.arrays import grid_triangles
from globe.render.objects import Buffer, VertexArray
from globe.render.programs import Programs

_TURNS, _RISES = 96, 28


class SkyPass:
    def __init__(self, programs: Programs) -> None:
        self._programs = programs
        turns = np.append(np.linspace(0, 2 * np.pi, _TURNS, endpoint=False), 0)
        vertices = np.stack(np.meshgrid(turns, [-1, *np.linspace(0, 1, _RISES)]), axis=-1).astype(np.float32)
        indices = grid_triangles(np.arange(vertices.size // 2, dtype=np.uint16).reshape(vertices.shape[:2]))
        self._count, self._ring = indices.size, VertexArray(vertices, [2], Buffer(indices))

    def draw(self) -> None:
        self._programs.use("sky")
        self._ring.bind()
        GL.glDrawElements(GL.GL_TRIANGLES, self._count, GL.GL_UNSIGNED_SHORT, None)
