"""How lifetimes are observed, drawn and read from files."""
