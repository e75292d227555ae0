"""Where the eye is, and how it projects the world onto a picture."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from globe.arrays import Floats, unit
from globe.geo import rotations
from globe.geo.ellipsoid import east_north_up, locate, to_ecef
from globe.geo.views import DEFAULT_FOV_DEG


@dataclass(frozen=True, eq=False)
class Pose:
    eye_ecef: Floats
    axes_ecef: Floats  # Right, up and backward, as columns.
    fov_deg: float = DEFAULT_FOV_DEG

    @staticmethod
    def aimed(
        place: tuple[float, float, float], angles_deg: tuple[float, float, float], range_m: float, fov_deg: float
    ) -> Pose:
        """Stands back from a longitude, latitude and ellipsoid height, with a heading, tilt and roll taken there."""
        axes = east_north_up(*place[:2]) @ rotations.from_angles(*angles_deg)
        return Pose(to_ecef(*place) + axes[:, 2] * range_m, axes, fov_deg)

    @property
    def forward(self) -> Floats:
        return -self.axes_ecef[:, 2]

    @cached_property
    def place(self) -> tuple[float, float, float]:
        """The eye's longitude, latitude and height above the ellipsoid."""
        return locate(self.eye_ecef)

    def angles_at(self, lon_deg: float, lat_deg: float) -> tuple[float, float, float]:
        """Heading, tilt and roll against the horizon of a place."""
        return rotations.to_angles(east_north_up(lon_deg, lat_deg).T @ self.axes_ecef)

    def moved_to(self, eye_ecef: Floats) -> Pose:
        return Pose(eye_ecef, self.axes_ecef, self.fov_deg)

    def turned(self, rotation: Floats, pivot_ecef: Floats) -> Pose:
        return Pose(pivot_ecef + rotation @ (self.eye_ecef - pivot_ecef), rotation @ self.axes_ecef, self.fov_deg)


@dataclass(frozen=True, eq=False)
class Viewport:
    """A pose and a picture. Pixels are the device's own, counted from the top left corner."""

    pose: Pose
    width_px: int
    height_px: int
    pixel_ratio: float = 1.0  # Device pixels to one pixel of a style: 2 on most HiDPI screens.

    @property
    def aspect(self) -> float:
        return self.width_px / self.height_px

    @property
    def middle_px(self) -> tuple[float, float]:
        return self.width_px / 2, self.height_px / 2

    @cached_property
    def focal_px(self) -> float:
        return self.width_px / 2 / math.tan(math.radians(self.pose.fov_deg) / 2)

    @cached_property
    def side_planes(self) -> Floats:
        """The (4, 3) inward normals of the frustum's sides, which pass through the eye."""
        focal, across, down = self.focal_px, self.width_px / 2, self.height_px / 2
        normals_eye = np.array([[focal, 0, -across], [-focal, 0, -across], [0, focal, -down], [0, -focal, -down]])
        return unit(normals_eye) @ self.pose.axes_ecef.T

    def ray(self, x_px: float, y_px: float) -> Floats:
        """The unit direction in ECEF through a point of the picture."""
        direction_eye = np.array([x_px - self.width_px / 2, self.height_px / 2 - y_px, -self.focal_px])
        return unit(self.pose.axes_ecef @ direction_eye)

    def project(self, points_ecef: Floats) -> tuple[Floats, Floats, Floats]:
        """Pixel x and y, and metres ahead of the eye. The pixels mean nothing unless the depth is positive."""
        right_m, up_m, back_m = self.pose.axes_ecef.T @ (points_ecef - self.pose.eye_ecef).T
        px_per_m = self.focal_px / np.maximum(-back_m, 1e-9)
        return self.width_px / 2 + right_m * px_per_m, self.height_px / 2 - up_m * px_per_m, -back_m

    def sees_sphere(self, centre_ecef: Floats, radius_m: float) -> bool:
        return bool((self.side_planes @ (centre_ecef - self.pose.eye_ecef)).min() >= -radius_m)
