"""Where searches start, and how many there are."""
