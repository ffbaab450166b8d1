"""What measures the figures of the manual, beside the benchmark."""
