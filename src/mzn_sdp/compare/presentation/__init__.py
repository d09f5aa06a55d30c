"""Finished runs as tables, charts, a page and a spreadsheet."""
