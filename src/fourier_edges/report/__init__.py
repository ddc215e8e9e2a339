"""Figures, tables and the HTML page, from stored datasets alone."""
