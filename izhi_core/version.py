"""The three versions: of the package, of the engine's results and of the stored format."""

__version__ = "0.3.0"

# Part of every run's identity. Raise it when all runs change; for some, see compat/corrections.py.
RESULTS_VERSION = 1

# Written into every store. Raise it, and add a migration, when older readers would misread one.
FORMAT_VERSION = 1
