"""Running the notebooks, building the site, and the command line."""
