"""Reading a study file and checking all of its conditions. `load.py` is the place to start."""
