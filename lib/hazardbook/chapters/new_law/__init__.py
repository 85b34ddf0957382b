"""The steps of the notebook `your_law`, which studies a law that a user types."""
