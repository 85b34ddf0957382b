"""For each paper: its formulas and procedures as printed, and their checks. Misprints live only here."""
