"""Engine `tables`: dynamic programming over a tree decomposition."""
