"""Long checks, to run after a change to a pass, a search or a reader."""
