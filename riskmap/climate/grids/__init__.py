"""Gridded files and xarray objects -> one field for each variable."""
