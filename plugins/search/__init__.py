"""The compiled searches that the built-in pathfinders and topologies share."""
