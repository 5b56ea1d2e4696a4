"""Measures the papers' claims. docs/reproduction.md gives the method and the findings."""
