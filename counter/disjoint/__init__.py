"""Engines `dual`, `chrono` and `cubes`, which cover the models with disjoint cubes."""
