"""Placing and moving the eye."""
