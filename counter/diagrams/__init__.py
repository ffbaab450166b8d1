"""Engine `diagrams`: decision diagrams, of a circuit gate by gate or by elimination."""
