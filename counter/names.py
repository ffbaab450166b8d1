"""The choices that users have about counting. Loads nothing, so the command line can list them."""

ENGINES = ("auto", "components")
