"""Metawally, Abou Almaaty and Eisa on the KMO-FWE law: its formulas, its simulation and their audit."""
