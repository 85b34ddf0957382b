"""Speed, memory and coverage, measured beside their baselines in one run: python -m benchmarks [--record] [NAME]..."""
