"""A study file is read and checked here. `load.py` is the place to start."""
