"""Runs `bpe` and its peers side by side on a folder of files."""
