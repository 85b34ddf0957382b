"""The five papers' laws beside their rivals, on real data and over drawn settings."""
