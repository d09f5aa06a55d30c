"""The formats that have a header, and vertices numbered from 1."""
