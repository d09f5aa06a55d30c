"""Shrinking a graph before the search: reduction rules, flows, components and a first bound."""
