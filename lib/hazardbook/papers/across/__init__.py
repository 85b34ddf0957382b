"""Across the papers: every family on every data set, one common simulation, and the mistakes that recur."""
