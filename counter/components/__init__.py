"""Engine `components`: a search that splits the formula and caches the counts of its parts."""
