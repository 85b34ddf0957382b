"""Noaman and Mahmoud (2025): the weighted Pareto-Poisson law, by percentiles and by the downhill simplex."""
