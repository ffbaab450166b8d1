"""Set-up, benchmarks, generators and long comparisons. Run as `python -m scripts.NAME`."""
