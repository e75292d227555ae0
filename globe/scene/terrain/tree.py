"""Chooses the terrain tiles of a frame, and has the missing ones made."""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from globe.geo.ellipsoid import POLAR_RADIUS_M, RADII_M
from globe.geo.pose import Viewport
from globe.geo.quadtree import ROOT_TILES, TileKey
from globe.scene.drawables import Cover, TileDraw
from globe.scene.earth import Earth
from globe.scene.jobs import Workers
from globe.scene.shapes.build import Shapes
from globe.scene.terrain.cover import TILE_SIDE_PX, build_cover, has_finer_detail
from globe.scene.terrain.shape import STRIDES, TileShape

DEEPEST_LEVEL = 24  # A texel of about a millimetre.
_SPLIT_ERROR_PX = 2.0
_STRIDE_ERROR_PX = 1.0
_STRIDE_ERROR_UNDER_LINES_PX = 0.25
_LARGEST_TEXEL_PX = 1.5
_TEXELS_ADOPTED_PER_FRAME = 3 * TILE_SIDE_PX**2
_SPARE_BYTES = 192 * 2**20
_SHAPE_BYTES = 160_000


@dataclass(eq=False)
class _Node:
    key: TileKey
    shape: TileShape
    children: list[_Node] | None = None
    children_job: Future[list[_Node]] | None = None
    cover: Cover | None = None
    cover_job: Future[Cover] | None = None
    cover_revision: int = -1
    cover_bytes: int = 0
    detail: tuple[int, bool] = (-1, False)  # `has_finer_detail`, and the revision at which it was asked.
    last_frame: int = 0


@dataclass
class _Walk:
    """One frame's descent."""

    viewport: Viewport
    with_sea_bed: bool
    lowest_scaled: float  # The radius of the sphere that hides what is behind it, where the ellipsoid's is 1.
    eye_direction_scaled: np.ndarray
    eye_to_horizon: float  # As an angle at the Earth's centre.
    leaves: list[tuple[list[_Node], float]] = field(default_factory=list)  # Each one's ancestry, and pixels per metre.
    jobs: set[Future[Any]] = field(default_factory=set)


def _make_nodes(keys: list[TileKey], earth: Earth) -> list[_Node]:
    return [_Node(key, TileShape(key.sector, earth)) for key in keys]


def _make_roots(earth: Earth) -> list[_Node]:
    """With a coarse picture each, the stand-in of last resort, so that the ground is never blank."""
    roots = _make_nodes(ROOT_TILES, earth)
    for root in roots:
        root.cover = build_cover(root.key.sector, root.shape, earth, [], TILE_SIDE_PX // 4)
    return roots


class TerrainTree:
    def __init__(self, earth: Earth, workers: Workers) -> None:
        self._earth, self._workers = earth, workers
        self._roots = workers.submit(partial(_make_roots, earth))
        self._documents: list[Shapes] = []
        self._revision = self._frame = 0
        self._jobs: set[Future[Any]] = set()
        self._bytes_since_trim = 0
        self.is_settled = False
        self.has_backlog = False  # Finished work waits for the next frame's budget.

    def drape(self, documents: list[Shapes]) -> None:
        """Tiles keep their old covers until the new ones are ready."""
        documents = [d for d in documents if any(on.fills or on.lines for on in (d.on_ground, d.on_bed))]
        if documents != self._documents:
            self._documents = documents
            self._revision += 1
            for node in self._all_nodes():
                node.cover_job = None

    def select(self, viewport: Viewport, with_sea_bed: bool, is_patient: bool) -> list[TileDraw]:
        """A patient caller shows only the finished frame, so nothing is made just to stand in meanwhile."""
        self._frame += 1
        eye_scaled = viewport.pose.eye_ecef / RADII_M
        eye_radius = float(np.linalg.norm(eye_scaled))
        lowest = 1 + self._earth.lowest_m(with_sea_bed) / POLAR_RADIUS_M
        walk = _Walk(viewport, with_sea_bed, lowest, eye_scaled / eye_radius, math.acos(min(lowest / eye_radius, 1)))
        for root in self._roots.result():
            self._visit([root], walk)
        self.has_backlog = False
        if not (is_patient and walk.jobs):
            self._cover_leaves(walk, math.inf if is_patient else _TEXELS_ADOPTED_PER_FRAME)
        for job in self._jobs - walk.jobs:
            job.cancel()
        self._jobs = walk.jobs
        self.is_settled = not walk.jobs
        if self._bytes_since_trim > _SPARE_BYTES / 8:
            self._trim()
        walk.leaves.sort(key=lambda leaf: -leaf[1])
        return [_draw_of(ancestry, px_per_m, with_sea_bed) for ancestry, px_per_m in walk.leaves]

    def _visit(self, ancestry: list[_Node], walk: _Walk) -> None:
        node = ancestry[-1]
        shape, viewport = node.shape, walk.viewport
        apart = math.acos(max(min(float(shape.direction_scaled @ walk.eye_direction_scaled), 1), -1))
        horizon_to_top = math.acos(min(walk.lowest_scaled / shape.highest_scaled, 1))
        if apart - shape.angular_radius > walk.eye_to_horizon + horizon_to_top + 1e-7:
            return
        surfaces = (shape.ground, shape.bed) if walk.with_sea_bed else (shape.ground,)
        px_per_m = max(surface.px_per_m(viewport) for surface in surfaces)
        if not px_per_m:
            return
        node.last_frame = self._frame
        if self._should_split(node, px_per_m, walk.with_sea_bed) and (children := self._children(node, walk)):
            for child in children:
                self._visit([*ancestry, child], walk)
        else:
            walk.leaves.append((ancestry, px_per_m))

    def _should_split(self, node: _Node, px_per_m: float, with_sea_bed: bool) -> bool:
        if node.key.level >= DEEPEST_LEVEL:
            return False
        if _errors_m(node.shape, with_sea_bed)[0] * px_per_m > _SPLIT_ERROR_PX:
            return True
        if node.shape.width_m / TILE_SIDE_PX * px_per_m <= _LARGEST_TEXEL_PX:
            return False
        if node.detail[0] != self._revision:
            node.detail = self._revision, has_finer_detail(node.key.sector, self._earth, self._documents)
        return node.detail[1]

    def _children(self, node: _Node, walk: _Walk) -> list[_Node] | None:
        if node.children is None:
            if node.children_job is None or node.children_job.cancelled():
                node.children_job = self._workers.submit(partial(_make_nodes, node.key.children(), self._earth))
            if not node.children_job.done():
                walk.jobs.add(node.children_job)
                return None
            node.children, node.children_job = node.children_job.result(), None
            self._bytes_since_trim += 4 * _SHAPE_BYTES
        return node.children

    def _cover_leaves(self, walk: _Walk, texel_budget: float) -> None:
        for node in sorted((ancestry[-1] for ancestry, _ in walk.leaves), key=lambda leaf: leaf.key.level):
            if node.cover_revision == self._revision:
                continue
            if node.cover_job is None or node.cover_job.cancelled():
                work = partial(build_cover, node.key.sector, node.shape, self._earth, self._documents)
                node.cover_job = self._workers.submit(work)
            if not node.cover_job.done() or texel_budget <= 0:
                self.has_backlog |= node.cover_job.done()
                walk.jobs.add(node.cover_job)
                continue
            node.cover, node.cover_job, node.cover_revision = node.cover_job.result(), None, self._revision
            node.cover_bytes = _bytes_of(node.cover)
            self._bytes_since_trim += node.cover_bytes
            texel_budget -= node.cover.side_px**2

    def _all_nodes(self) -> Iterator[_Node]:
        stack = list(self._roots.result())
        while stack:
            node = stack.pop()
            stack += node.children or []
            yield node

    def _trim(self) -> None:
        """Drops the families of tiles that have gone unseen the longest, beyond a budget."""
        self._bytes_since_trim = spare_bytes = 0
        families = [
            (max(child.last_frame for child in node.children), -node.key.level, node, node.children)
            for node in self._all_nodes()
            if node.children
        ]
        for last_frame, _, node, children in sorted(families, key=lambda family: family[:2], reverse=True):
            if node.last_frame < self._frame or 0 < last_frame < self._frame:
                spare_bytes += sum(_SHAPE_BYTES + child.cover_bytes for child in children)
                if spare_bytes > _SPARE_BYTES:
                    node.children = None


def _errors_m(shape: TileShape, with_sea_bed: bool) -> list[float]:
    return list(map(max, shape.ground.errors_m, shape.bed.errors_m)) if with_sea_bed else shape.ground.errors_m


def _bytes_of(cover: Cover) -> int:
    arrays = [fills.vertices for fills in cover.fills + cover.bed_fills] + [ribbons.points for ribbons in cover.ribbons]
    texture_bytes = cover.side_px**2 * 16 // 3
    return texture_bytes + (0 if cover.imagery is None else cover.imagery.nbytes) + 2 * sum(a.nbytes for a in arrays)


def _draw_of(ancestry: list[_Node], px_per_m: float, with_sea_bed: bool) -> TileDraw:
    node = ancestry[-1]
    # The newest cover, and of those the finest.
    owner = max(reversed(ancestry), key=lambda ancestor: (ancestor.cover is not None, ancestor.cover_revision))
    if node.cover is not None and owner.key.level < node.key.level - 2:
        owner = node  # Slightly stale looks better than badly blurred.
    assert owner.cover is not None, "a root always has one"
    limit_px = _STRIDE_ERROR_UNDER_LINES_PX if owner.cover.ribbons else _STRIDE_ERROR_PX
    errors_m = zip(STRIDES, _errors_m(node.shape, with_sea_bed), strict=True)
    stride = max((stride for stride, error_m in errors_m if error_m * px_per_m <= limit_px), default=1)
    inner, outer = node.key.sector, owner.key.sector
    window_uv = (
        (inner.west - outer.west) / outer.width_deg,
        (inner.south - outer.south) / outer.height_deg,
        inner.width_deg / outer.width_deg,
        inner.height_deg / outer.height_deg,
    )
    return TileDraw(node.shape.mesh, stride, owner.cover, window_uv)
