"""Where the names, units and data are in the first rows of a sheet or a text file."""
