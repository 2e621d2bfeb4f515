"""The kernel compiler and its intrinsics: the only code that knows numba's insides."""
