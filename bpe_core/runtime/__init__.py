"""What a run may use: time, memory, cores, other processes and random seeds."""
