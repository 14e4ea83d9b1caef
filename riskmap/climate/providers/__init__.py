"""Climates by name: where their files are, and fetching them."""
