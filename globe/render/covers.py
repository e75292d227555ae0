"""Paints each terrain tile's imagery and fills into one texture, which later frames only sample."""

import numpy as np
from OpenGL import GL

from globe.arrays import Pixels
from globe.render.objects import Copies, Framebuffer, Texture, VertexArray
from globe.render.palettes import Palettes
from globe.render.programs import Programs
from globe.scene.drawables import Cover, Fills

_SAMPLES = 4
_MAX_ANISOTROPY = 0x84FE  # From an extension that every desktop driver has.


class CoverTextures:
    def __init__(self, cover: Cover) -> None:
        self.ground = Texture(cover.side_px, cover.side_px)
        self.bed = Texture(cover.side_px, cover.side_px) if cover.bed_fills else None
        self.palette_revisions: list[int] | None = None

    def delete(self) -> None:
        for texture in filter(None, (self.ground, self.bed)):
            texture.delete()


class CoverPainter(Copies[Cover, CoverTextures]):
    def __init__(self, programs: Programs, palettes: Palettes, anisotropy: int) -> None:
        super().__init__(CoverTextures)
        self._programs, self._palettes, self._anisotropy = programs, palettes, anisotropy
        self._framebuffer = Framebuffer()
        self._multisampled: dict[int, Framebuffer] = {}
        self._vertices = VertexArray(np.zeros((3, 3), np.float32), [3])

    def refresh(self, cover: Cover) -> None:
        """Paints a cover that is new, or whose features have been hidden or restyled. Changes the framebuffer."""
        textures = self.of(cover)
        revisions = [fills.palette.revision for fills in cover.fills + cover.bed_fills]
        if textures.palette_revisions != revisions:
            textures.palette_revisions = revisions
            self._paint(textures.ground, cover.imagery, cover.fills)
            if textures.bed:
                self._paint(textures.bed, None, cover.bed_fills)

    def _paint(self, texture: Texture, imagery: Pixels | None, all_fills: list[Fills]) -> None:
        self._framebuffer.draw_to(texture)
        canvas = self._multisampled_canvas(texture.size_px[0]) if all_fills else self._framebuffer
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, canvas.handle)
        GL.glDisable(GL.GL_BLEND)
        self._vertices.bind()
        if imagery is None:
            GL.glClearColor(0, 0, 0, 0)
            GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        else:
            image = Texture(imagery.shape[1], imagery.shape[0], imagery)
            program = self._programs.use("paint_image")
            GL.glUniform1f(program["u_side_px"], texture.size_px[0])
            GL.glUniform1f(program["u_image_side_px"], len(imagery))
            GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
            image.delete()
        if all_fills:
            GL.glEnable(GL.GL_BLEND)
            GL.glUniform1f(self._programs.use("paint_fill")["u_side_px"], texture.size_px[0])
            for fills in all_fills:
                self._palettes.bind(fills.palette)
                self._vertices.vertices.fill(fills.vertices, GL.GL_STREAM_DRAW)
                GL.glDrawArrays(GL.GL_TRIANGLES, 0, len(fills.vertices))
            canvas.copy_to(self._framebuffer.handle, texture.size_px, texture.size_px, GL.GL_COLOR_BUFFER_BIT)
        texture.bind(0)
        GL.glGenerateMipmap(GL.GL_TEXTURE_2D)
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR_MIPMAP_LINEAR)
        if self._anisotropy > 1:
            GL.glTexParameteri(GL.GL_TEXTURE_2D, _MAX_ANISOTROPY, self._anisotropy)

    def _multisampled_canvas(self, side_px: int) -> Framebuffer:
        if side_px not in self._multisampled:
            self._multisampled[side_px] = Framebuffer()
            samples = GL.glGenRenderbuffers(1)
            GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, samples)
            GL.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, _SAMPLES, GL.GL_RGBA8, side_px, side_px)
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._multisampled[side_px].handle)
            GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, GL.GL_RENDERBUFFER, samples)
        return self._multisampled[side_px]
