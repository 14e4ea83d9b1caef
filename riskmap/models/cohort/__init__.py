"""The cohort model."""
