"""The parameters of the notebook for a reader's own data."""
