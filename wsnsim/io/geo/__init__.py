"""Coordinate systems, outlines and walls, and the map formats that they come in."""
