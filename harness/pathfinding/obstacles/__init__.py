"""Obstacle layouts: named rules that block cells of a terrain or put a penalty on them."""

from harness.pathfinding.obstacles.layout import Layout, apply_relief, parse_layout, vector_layout

__all__ = ["Layout", "apply_relief", "parse_layout", "vector_layout"]
