"""Geodesy and camera mathematics, all in float64."""
