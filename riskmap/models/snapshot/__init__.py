"""The snapshot model: each day is judged as if its weather lasted for ever. `model.py` declares it."""
