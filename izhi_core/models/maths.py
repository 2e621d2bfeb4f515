"""These elementary functions are computed from + − × ÷ alone.

The C library's versions differ in the last bit between machines, and a spiking network turns that
into different spikes. These are the same everywhere, and the compiler can vectorise them.
"""

import math
from typing import Any

# ln 2 in two parts, of which the first can be multiplied by a whole number without rounding.
_LN2_HIGH, _LN2_LOW = 0.693145751953125, 1.4286068203094173e-06
_ROUNDER = 1.5 * 2.0**52  # adding and subtracting this rounds to a whole number
# Taylor series, with the highest power first.
_EXPREL = tuple(1 / math.factorial(k + 1) for k in reversed(range(14)))
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(11)))


def polynomial(x: Any, coefficients: Any) -> Any:
    """Evaluate a polynomial by Horner's rule. The highest power's coefficient comes first."""
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = total * x + coefficients[k]
    return total


def power_of_two(k: float) -> float:
    """Return 2**k for a whole k. Compiled code uses a faster form from `jit/intrinsics.py`."""
    return k if math.isnan(k) else math.ldexp(1.0, int(k))


def exp(x: float) -> float:
    """Return e**x, to two units in the last place. It saturates beyond ±700.

    >>> round(exp(1.0), 12)
    2.718281828459
    """
    x = -700.0 if x < -700.0 else 700.0 if x > 700.0 else x
    k = (x * 1.4426950408889634 + _ROUNDER) - _ROUNDER
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    return (1.0 + r * polynomial(r, _EXPREL)) * power_of_two(k)


def exprel(x: float) -> float:
    """Return (e**x − 1) / x, without the 0/0 that gating rates have at x = 0.

    >>> exprel(0.0)
    1.0
    """
    return polynomial(x, _EXPREL) if abs(x) < 0.3 else (exp(x) - 1.0) / x


def tanh(x: float) -> float:
    """Return the hyperbolic tangent of x.

    >>> round(tanh(0.5), 6)
    0.462117
    """
    return 1.0 - 2.0 / (exp(2.0 * x) + 1.0)


def cosh(x: float) -> float:
    """Return the hyperbolic cosine of x.

    >>> round(cosh(0.5), 6)
    1.127626
    """
    grown = exp(x)
    return 0.5 * (grown + 1.0 / grown)


def triangle(turns: Any) -> Any:
    """Return a triangle wave between −1 and 1 with period 1, in phase with the sine."""
    return 4.0 * abs((turns - 0.25) % 1.0 - 0.5) - 1.0


def sine(turns: Any) -> Any:
    """Return sin(2π · turns), of a number or an array."""
    angle = triangle(turns) * (math.pi / 2)
    return angle * polynomial(angle * angle, _SINE)
