"""For each paper: its formulas and procedures as printed, its study and its checks. Misprints live only here."""
