"""Tools for contributors, each run by `python -m`. docs/internals/architecture.md lists them."""
