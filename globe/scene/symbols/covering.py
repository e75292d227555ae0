"""Finds the icons that others cover completely. Leaving them out changes no pixel of the picture."""

import numpy as np

from globe.arrays import Bools, Ints, Pixels

_CELL_PX = 2
_UNCOVERED = np.iinfo(np.int64).max


class Coverage:
    """For each small cell of the screen, the rank of the topmost icon known to fill it. Rank 0 is on top."""

    def __init__(self, left_px: int, top_px: int, right_px: int, bottom_px: int) -> None:
        """The box must hold every icon whole."""
        self._left_px, self._top_px = left_px, top_px
        self._shape = (bottom_px - top_px) // _CELL_PX + 3, (right_px - left_px) // _CELL_PX + 3
        self._topmost = np.full(self._shape, _UNCOVERED)

    def add(self, raster: Pixels, left_px: Ints, top_px: Ints, ranks: Ints) -> None:
        """Copies of one picture, drawn fully opaque."""
        best = np.full(self._shape, _UNCOVERED)
        np.minimum.at(best.ravel(), self._cells(left_px, top_px), ranks)
        core = _cells_of(raster[:, :, 3] == 255, np.logical_and)
        np.minimum(self._topmost, _sweep(best[::-1, ::-1], core, np.minimum, _UNCOVERED)[::-1, ::-1], out=self._topmost)

    def hides(self, raster: Pixels, left_px: Ints, top_px: Ints, ranks: Ints) -> Bools:
        weakest = _sweep(self._topmost, _cells_of(raster[:, :, 3] > 0, np.logical_or), np.maximum, -1)
        hidden: Bools = weakest.ravel()[self._cells(left_px, top_px)] < ranks
        return hidden

    def _cells(self, left_px: Ints, top_px: Ints) -> Ints:
        return (top_px - self._top_px) // _CELL_PX * self._shape[1] + (left_px - self._left_px) // _CELL_PX


def _cells_of(mask: Bools, combine: np.ufunc) -> Bools:
    """The cells that a mask fills (with `and`) or touches (with `or`), wherever in its first cell it starts."""
    window = 2 * _CELL_PX - 1
    padded = np.pad(mask, ((_CELL_PX - 1, window), (_CELL_PX - 1, window)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, (window, window))[::_CELL_PX, ::_CELL_PX]
    cells: Bools = combine.reduce(windows, axis=(2, 3))
    return cells


def _sweep(grid: Ints, footprint: Bools, combine: np.ufunc, neutral: int) -> Ints:
    """Combines `grid[y + down, x + across]` over a footprint, with one pass for each row of it instead of each cell."""
    rows, columns = grid.shape
    downs, changes = np.nonzero(np.diff(footprint, axis=1, prepend=False, append=False))
    stretches = sorted(
        zip((changes[1::2] - changes[::2]).tolist(), downs[::2].tolist(), changes[::2].tolist(), strict=True)
    )
    result, along, reach = np.full(grid.shape, neutral), grid.copy(), 1
    for width, down, across in stretches:
        while reach < width:
            combine(along[:, :-reach], grid[:, reach:], out=along[:, :-reach])
            reach += 1
        target = result[: rows - down, : columns - across]
        combine(target, along[down:, across:], out=target)
    return result
