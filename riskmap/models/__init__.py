"""One folder for each model, and what all models share: `Model`, `Layer` and the registry.

A model's declaration imports nothing heavy, so that `--help` and an unchanged recipe answer at once. It imports its
kernel when it runs.
"""
