"""Saeed and Bandar: moment estimation of the Topp-Leone exponentiated Weibull law under Type II censoring."""
