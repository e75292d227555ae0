"""The terrain quadtree, and what lies on each of its tiles."""
