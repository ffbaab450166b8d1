"""Engine `diagrams`: elimination on decision diagrams."""
