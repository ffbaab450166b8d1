"""The release, for the layers that may not import the package itself."""

VERSION = "0.4.0"
