"""A cycle's figures as charts and files, in SI or US customary units."""
