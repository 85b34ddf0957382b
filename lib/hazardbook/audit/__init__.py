"""Claims, tolerances and verdicts."""
