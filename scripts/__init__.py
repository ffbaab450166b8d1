"""Tools for contributors. docs/architecture.md lists them; run each as `python -m scripts...`."""
