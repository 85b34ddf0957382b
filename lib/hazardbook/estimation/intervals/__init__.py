"""Quantities to estimate, their intervals, and forecasts."""
