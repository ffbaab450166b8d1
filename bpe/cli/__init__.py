"""The `bpe` command. Each subcommand is a thin layer over a call of the Python API."""
