"""Ahmed and Salih's comparison of five estimators for the APSTE law, as printed and corrected."""
