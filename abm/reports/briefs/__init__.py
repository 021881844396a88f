"""The first page of each kind of report. Its figures are written by the functions that write the tables."""
