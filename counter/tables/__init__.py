"""Engine `tables`: variables are summed out of dense tables, along a tree."""
