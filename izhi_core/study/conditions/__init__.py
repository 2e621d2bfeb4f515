"""A study's conditions are the points on its axes, each of which sets some parameters."""
