"""Which search gives the estimate, whether to trust it, and the words for why."""
