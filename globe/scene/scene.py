"""The one scene behind the window, the command and the Python interface."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from globe.geo.ellipsoid import locate
from globe.geo.pose import Pose, Viewport
from globe.geo.views import Camera, LookAt
from globe.model.feature import Feature
from globe.model.problems import printable
from globe.resources.fetcher import Fetcher
from globe.scene.camera import framing, placement
from globe.scene.camera.navigator import Navigator
from globe.scene.drawables import DrawList, Palette
from globe.scene.earth import Earth
from globe.scene.jobs import Pools
from globe.scene.sources import Prepared, Source, Sources
from globe.scene.symbols.icons import IconLibrary
from globe.scene.symbols.layout import SymbolLayout
from globe.scene.terrain.tree import TerrainTree

_GRACE_FOR_IMAGES_S = 2.0  # A stalled link may use up all the time before any image has been asked for.


class Scene:
    def __init__(
        self, size_px: tuple[int, int], offline: bool, bare: bool, exaggeration: float, warn: Callable[[str], None]
    ) -> None:
        """`warn` is given each distinct warning once, from any thread."""
        self.fetcher = Fetcher(offline)
        self.earth = Earth(exaggeration=exaggeration) if bare else Earth.built_in(self.fetcher, exaggeration)
        self.on_progress: Callable[[], None] = lambda: None  # Called from workers, to wake a sleeping frame loop.
        self._report, self._warned = warn, set[str]()
        self._progressed = threading.Event()
        self._pools = Pools(self._job_done)
        self.sources = Sources(self.earth, self.fetcher, self._pools, self._warn)
        self._new_icon_library()
        self._terrain = TerrainTree(self.earth, self._pools.ground)
        home = placement.pose_of(framing.whole_earth(size_px[0] / size_px[1]), self.earth)
        self.navigator = Navigator(self.earth, Viewport(home, *size_px))
        self._stated: tuple[LookAt | Camera, Pose] | None = None
        self._documents: list[Prepared] = []
        self._framed: list[Source] | None = None

    def _new_icon_library(self) -> None:
        self._icons = IconLibrary(self.fetcher, self._pools, self._warn)
        self.symbols = SymbolLayout(self._icons)

    def _job_done(self) -> None:
        self._progressed.set()
        self.on_progress()

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._report(message)

    def clear(self) -> None:
        self.sources.clear()
        self._warned.clear()
        self._new_icon_library()

    def close(self) -> None:
        self.on_progress = lambda: None
        self.sources.clear()
        self._pools.close()

    def resize(self, width_px: int, height_px: int, pixel_ratio: float) -> None:
        viewport = self.navigator.viewport
        if (viewport.width_px, viewport.height_px, viewport.pixel_ratio) != (width_px, height_px, pixel_ratio):
            self.navigator.viewport = replace(viewport, width_px=width_px, height_px=height_px, pixel_ratio=pixel_ratio)

    @property
    def view(self) -> LookAt | Camera:
        """As it was set, until the eye moves."""
        if self._stated and self._stated[1] is self.navigator.pose:
            return self._stated[0]
        return placement.camera_of(self.navigator.pose, self.earth)

    def set_view(self, view: LookAt | Camera, fly: bool = False) -> None:
        self._stated = view, placement.pose_of(view, self.earth)
        (self.navigator.fly_to if fly else self.navigator.jump_to)(self._stated[1])

    def view_of(self, source: Source) -> LookAt | Camera | None:
        """The source's own view, else one that frames its data, with what its links have brought so far."""
        documents = [each.prepared.document for each in source.shown() if each.prepared]
        if not documents:
            return None
        if documents[0].view:
            return documents[0].view
        framed = framing.frame([each.table for each in documents], self.earth, self.navigator.viewport.aspect)
        return framed or next((view for each in documents for view in each.table.views.values()), None)

    def go_to_sources(self) -> None:
        """Takes the view of the first source that has one so far, or of the whole Earth."""
        self.sources.update()
        loaded = [source for source in self.sources.shown() if source.prepared]
        if loaded != self._framed:
            self._framed = loaded
            view = next(filter(None, map(self.view_of, self.sources.roots)), None)
            self.set_view(view or framing.whole_earth(self.navigator.viewport.aspect))

    def state(self) -> object:
        """Equal for as long as nothing has changed that a picture would show."""
        sources = self.sources.shown()
        revisions = [source.prepared and source.prepared.document.table.visibility_revision for source in sources]
        return self.navigator.viewport, [source.prepared for source in sources], revisions

    @property
    def has_backlog(self) -> bool:
        """Whether finished work waits for another frame."""
        return self._terrain.has_backlog

    @property
    def is_settled(self) -> bool:
        """Whether the last plan had everything that its view needs."""
        return self._terrain.is_settled and self.symbols.is_settled and not self.sources.loading()

    def take_news(self) -> bool:
        """Whether anything has arrived, or waits its turn, since this was last asked."""
        if not self._progressed.is_set():
            return self.has_backlog
        self._progressed.clear()
        return True

    def wait_until(self, is_done: Callable[[], bool], deadline_s: float) -> bool:
        """Asks again whenever work finishes. The deadline is on the `time.monotonic` clock."""
        while True:
            self._progressed.clear()
            if is_done():
                return True
            if (remaining_s := deadline_s - time.monotonic()) <= 0:
                return False
            self._progressed.wait(min(remaining_s, 1.0))

    def wait_for_sources(self, deadline_s: float, roots_deadline_s: float = math.inf) -> None:
        """The first deadline is for links and remote styles; the second, for the sources that were opened."""

        def are_loaded(only_roots: bool) -> bool:
            self.sources.update()
            return not any(not (only_roots and (each.parent or each.prepared)) for each in self.sources.loading())

        self.wait_until(partial(are_loaded, only_roots=True), roots_deadline_s)
        self.wait_until(partial(are_loaded, only_roots=False), deadline_s)

    def settle(self, deadline_s: float) -> DrawList:
        """Plans the finished frame. The deadline limits the wait for the network, not for Globe's own work."""

        def has_ground() -> bool:
            self._select_tiles(is_patient=True)
            return self._terrain.is_settled

        def has_icons() -> bool:
            self.plan(is_patient=True)
            return self.symbols.is_settled

        self.wait_for_sources(deadline_s)
        for source in self.sources.loading():
            self._warn(f"{source.awaited}: did not arrive in time; left out")
        has_icons()  # Sets them loading while the ground is made.
        self.wait_until(has_ground, math.inf)
        if not self.wait_until(has_icons, max(deadline_s, time.monotonic() + _GRACE_FOR_IMAGES_S)):
            for href in self._icons.give_up():
                self._warn(f"{printable(href)}: did not arrive in time; drew a stand-in")
            self.wait_until(has_icons, time.monotonic() + _GRACE_FOR_IMAGES_S)
        return self.plan(is_patient=True)

    def plan(self, is_patient: bool = False) -> DrawList:
        """The frame as it can be drawn now. Whatever it lacks is asked for."""
        self.sources.update()
        self._documents = [source.prepared for source in self.sources.shown() if source.prepared]
        viewport, shapes = self.navigator.viewport, [document.shapes for document in self._documents]
        self._terrain.drape(shapes)
        draw_list = self._select_tiles(is_patient)
        batches = [batch for each in shapes for batch in each.batches if batch.is_in_view(viewport)]
        draw_list.opaque = [batch.plan(viewport) for batch in batches if not batch.is_translucent]
        far_first = sorted((batch for batch in batches if batch.is_translucent), key=lambda b: -b.distance_m(viewport))
        draw_list.translucent = [batch.plan(viewport) for batch in far_first]
        lowest_m = self.earth.lowest_m(draw_list.sea_is_clear)
        self.symbols.project([document.markers for document in self._documents], viewport, lowest_m)
        return draw_list

    def _select_tiles(self, is_patient: bool) -> DrawList:
        viewport = self.navigator.viewport
        is_under_water = self.earth.is_under_water(viewport.pose.eye_ecef)
        sea_is_clear = is_under_water or any(document.shapes.reaches_under_water for document in self._documents)
        tiles = self._terrain.select(viewport, sea_is_clear, is_patient)
        return DrawList(viewport, tiles, self.earth.imagery is not None, is_under_water, sea_is_clear)

    def pick(self, x_px: float, y_px: float, pick_drawn: Callable[[], tuple[Palette, int] | None]) -> Feature | None:
        """In the last frame: symbols first, then the lines and shapes that the renderer finds, then fills."""
        if symbol := self.symbols.pick(x_px, y_px):
            return Feature(*symbol)
        if drawn := pick_drawn():
            tables = (each.document.table for each in self._documents if each.shapes.appearance.palette is drawn[0])
            return next((Feature(table, drawn[1]) for table in tables), None)
        viewport = self.navigator.viewport
        ray = viewport.ray(x_px, y_px)
        for on_bed in (False, True):
            if (ground_ecef := self.earth.hit(viewport.pose.eye_ecef, ray, on_bed)) is not None:
                for document in reversed(self._documents):
                    if (row := document.shapes.fill_at(*locate(ground_ecef)[:2], on_bed)) is not None:
                        return Feature(document.document.table, row)
        return None
