"""From a sample, a family and a method to an objective function."""
