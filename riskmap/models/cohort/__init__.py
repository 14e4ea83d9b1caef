"""The cohort model: whether a population lasts from year to year. `model.py` declares it."""
