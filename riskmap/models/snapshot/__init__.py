"""The snapshot model."""
