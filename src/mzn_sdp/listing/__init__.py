"""Listing the heaviest sets, and not just one."""
