"""Grids, regions, areas, and plain rasters of anything."""
