"""Each family of neuron models has a file here, and `registry.py` gives them their names.

`model.py` says what the `derivative`, `reset` and `initial` functions of every model do.
"""
