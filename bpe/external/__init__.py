"""Other counters: what they are handed, how they are run, and how their answers are read."""
