"""The GPU's copies of documents' palettes."""

from OpenGL import GL

from globe.render.objects import BufferTexture, Copies
from globe.render.programs import UNITS
from globe.scene.drawables import Palette


class _PaletteTexture(BufferTexture):
    def __init__(self, palette: Palette) -> None:
        super().__init__(palette.rows, GL.GL_RGBA32UI)
        self.revision = palette.revision


class Palettes(Copies[Palette, _PaletteTexture]):
    def __init__(self) -> None:
        super().__init__(_PaletteTexture)

    def bind(self, palette: Palette) -> None:
        texture = self.of(palette)
        if texture.revision != palette.revision:
            texture.buffer.fill(palette.rows)
            texture.revision = palette.revision
        texture.bind(UNITS["u_palette"])
