"""Delimited text and workbooks as a header and rows of cells."""
