"""Draws icons and labels over the finished world."""

import numpy as np
from OpenGL import GL

from globe.arrays import Pixels
from globe.render.objects import QuadIndices, Texture, VertexArray
from globe.render.programs import Programs
from globe.scene.drawables import Sprites


class SpritePass:
    def __init__(self, programs: Programs, quads: QuadIndices) -> None:
        self._programs, self._quads = programs, quads
        self._array = VertexArray(np.zeros((4, 8), np.float32), [4, 4], quads)
        self._atlas: Pixels = np.zeros((1, 1, 4), np.uint8)
        self._texture = Texture(1, 1, self._atlas)

    def draw(self, sprites: Sprites, size_px: tuple[int, int]) -> None:
        side_px, (top, bottom) = len(sprites.atlas), sprites.changed_rows
        self._texture.bind(0)
        if sprites.atlas is not self._atlas:
            self._texture.delete()
            self._atlas, self._texture = sprites.atlas, Texture(side_px, side_px, sprites.atlas)
        elif top < bottom:
            rows = sprites.atlas[top:bottom]
            GL.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, top, side_px, len(rows), GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, rows)
        if len(sprites.vertices):
            GL.glUniform4f(self._programs.use("sprite")["u_screen_and_atlas_size_px"], *size_px, side_px, side_px)
            self._array.vertices.fill(sprites.vertices, GL.GL_STREAM_DRAW)
            self._array.bind()
            self._quads.draw(len(sprites.vertices) // 4)
