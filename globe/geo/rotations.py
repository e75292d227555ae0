"""Rotations, as 3x3 matrices that act on column vectors."""

import math

import numpy as np
from pyrr import matrix33

from globe.arrays import Floats, unit

_X, _Z = np.array([1.0, 0.0, 0.0]), np.array([0.0, 0.0, 1.0])


def about(axis: Floats, angle_deg: float) -> Floats:
    """Anticlockwise, seen from the axis's tip."""
    for_row_vectors: Floats = matrix33.create_from_axis_rotation(axis, math.radians(angle_deg), dtype=np.float64)
    return for_row_vectors.T


def angle_between_deg(a: Floats, b: Floats) -> float:
    return math.degrees(math.atan2(float(np.linalg.norm(np.cross(a, b))), float(a @ b)))


def turning(start: Floats, end: Floats, share: float = 1.0) -> Floats:
    """The shortest rotation from one direction to another, or a share of it."""
    axis = np.cross(unit(start), unit(end))
    if np.linalg.norm(axis) < 1e-15:
        axis = np.cross(start, _Z if abs(unit(start)[2]) < 0.9 else _X)
    return about(unit(axis), angle_between_deg(start, end) * share)


def from_angles(heading_deg: float, tilt_deg: float, roll_deg: float = 0.0) -> Floats:
    """A KML camera's right, up and backward axes in east-north-up, as columns."""
    return about(_Z, -heading_deg) @ about(_X, tilt_deg) @ about(_Z, roll_deg)


def to_angles(axes_enu: Floats) -> tuple[float, float, float]:
    """Heading, tilt and roll in degrees. Looking straight down or up, the whole turn counts as heading."""
    back = axes_enu[:, 2]
    lean = math.hypot(back[0], back[1])
    if lean < 1e-7:
        heading, roll = math.atan2(-axes_enu[1, 0], axes_enu[0, 0]), 0.0
    else:
        heading, roll = math.atan2(-back[0], -back[1]), math.atan2(axes_enu[2, 0], axes_enu[2, 1])
    return round(math.degrees(heading), 11) % 360, math.degrees(math.atan2(lean, back[2])), math.degrees(roll)
