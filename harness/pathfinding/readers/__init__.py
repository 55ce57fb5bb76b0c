"""Terrains, penalties and queries from the user's files."""

from harness.pathfinding.readers.builtin import is_builtin_terrain
from harness.pathfinding.readers.options import TerrainOptions
from harness.pathfinding.readers.penalty import load_penalty
from harness.pathfinding.readers.terrain import load_terrain

__all__ = ["TerrainOptions", "is_builtin_terrain", "load_penalty", "load_terrain"]
