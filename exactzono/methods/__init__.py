"""One algorithm a file.

All work on generators with coefficients in [0, 1]. None checks that it applies: `plan` does.
"""
