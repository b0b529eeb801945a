"""From a sheet of cells to a table with headings, and to its records."""
