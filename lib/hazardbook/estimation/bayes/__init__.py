"""Priors, the sampler, and what is read from its draws."""
