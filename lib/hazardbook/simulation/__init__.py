"""One runner for every simulation study: a grid of cells in, one row for each replicate out."""
