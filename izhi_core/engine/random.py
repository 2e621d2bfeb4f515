"""Random words are turned into uniform, normal and lognormal numbers here.

The words themselves come from `models/random_words.py`. A *pair* is a function that makes two
numbers from two words.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from izhi_core.jit import call
from izhi_core.jit.compiler import aligned_zeros, padded
from izhi_core.models.distributions import Drawn
from izhi_core.models.maths import exp, polynomial
from izhi_core.models.random_words import Stream, f32, i32, log_uniform, u32, uniform, words_for

# Taylor series, with the highest power first.
_SINE = tuple(f32((-1) ** k / math.factorial(2 * k + 1)) for k in reversed(range(6)))
_COSINE = tuple(f32((-1) ** k / math.factorial(2 * k)) for k in reversed(range(7)))


def fill_words(block: int, words: np.ndarray, stream: Stream) -> None:
    """Write one block of words for each neuron: `words` is 4 × neuron."""
    for i in range(words.shape[1]):
        words[0, i], words[1, i], words[2, i], words[3, i] = words_for(stream, i, block)


def uniform_pair(first: Any, second: Any) -> tuple[Any, Any]:
    """Turn two words into two numbers from U[0,1)."""
    return uniform(first), uniform(second)


def normal_pair(first: Any, second: Any) -> tuple[Any, Any]:
    """Turn two words into two standard normal numbers, by the Box-Muller method."""
    radius = math.sqrt(f32(-2) * log_uniform(first))
    radius = -radius if second & u32(1) else radius
    angle = f32(i32(second)) * f32(math.pi * 2.0**-32)  # half a turn; the sign gives the rest
    square = angle * angle
    return radius * polynomial(square, _COSINE), radius * (angle * polynomial(square, _SINE))


def fill_values(
    block: int, values: np.ndarray, words: np.ndarray, pair: Callable[..., Any], stream: Stream
) -> None:
    """Write one block of numbers for each neuron: `values` is 4 × neuron.

    It takes two passes, so that the second runs at the vector width of 32-bit numbers.
    """
    fill_words(block, words, stream)
    for row in (0, 2):
        for i in range(words.shape[1]):
            values[row, i], values[row + 1, i] = pair(words[row, i], words[row + 1, i])


def buffers(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Make the `values` and `words` that `fill_values` needs for `n` neurons."""
    return aligned_zeros((4, padded(n)), f32), aligned_zeros((4, padded(n)), u32)


def standard_draw(pair: Any, stream: Stream, neuron: int, index: int, turn: int) -> Any:
    """Return the number that `fill_values` gives for this index. Each turn gives another."""
    w0, w1, w2, w3 = words_for(stream, neuron, (index >> 2) + (int(turn) << 32))
    even, odd = pair(w2 if index & 2 else w0, w3 if index & 2 else w1)
    return odd if index & 1 else even


def unchanged(x: float) -> float:
    """Leave a number as it is. This is the `shape` of a `Sampler` that needs none."""
    return x


def minus_exp(x: float) -> float:
    """Turn a normal number into a negative lognormal one."""
    return -exp(x)


class Sampler(NamedTuple):
    """A sampler describes a distribution to a kernel.

    A value is shape(offset + scale · one of the pair), and is drawn again if it is out of bounds.
    """

    pair: Any
    offset: float
    scale: float
    shape: Any = unchanged
    low: float = -math.inf
    high: float = math.inf


def sampler_of(distribution: Drawn) -> Sampler:
    """Describe a distribution from a study file in the form that kernels take."""
    if distribution.normal:
        return Sampler(normal_pair, *distribution.normal, unchanged, *distribution.bounds)
    if distribution.lognormal:
        shape = exp if distribution.lognormal[0] > 0 else minus_exp
        return Sampler(normal_pair, *distribution.gaussian, shape, *distribution.bounds)
    start, stop = distribution.uniform or (0.0, 1.0)
    return Sampler(uniform_pair, start, stop - start)


def sample(sampler: Sampler, stream: Stream, neuron: int, index: int, turn: int) -> float:
    """Draw one value, without regard to the sampler's bounds."""
    drawn = standard_draw(sampler.pair, stream, neuron, index, turn)
    return sampler.shape(sampler.offset + sampler.scale * drawn)


def within_bounds(
    value: float, sampler: Sampler, stream: Stream, neuron: int, index: int, turn: int
) -> float:
    """Draw `value` again until it is within the bounds. The turn's high bits count the tries."""
    for attempt in range(1, 1 << 12):
        if sampler.low <= value <= sampler.high:
            break
        value = sample(sampler, stream, neuron, index, turn + (attempt << 19))
    return min(max(value, sampler.low), sampler.high)


def fill_bounded(_: int, values: np.ndarray, sampler: Sampler, stream: Stream) -> None:
    """Draw a value within the sampler's bounds for each neuron."""
    for i in range(len(values)):
        values[i] = within_bounds(sample(sampler, stream, i, 0, 0), sampler, stream, i, 0, 0)


def draw_per_neuron(distribution: Drawn, stream: Stream, count: int) -> np.ndarray:
    """Draw one value of a distribution for each of `count` neurons."""
    sampler = sampler_of(distribution)
    if not (distribution.is_plain or distribution.of_r):
        drawn = np.empty(count)
        call(fill_bounded, 0, drawn, sampler, stream)
        return drawn
    values, words = buffers(count)
    call(fill_values, 0, values, words, sampler.pair, stream)
    drawn = sampler.offset + sampler.scale * values[0, :count].astype(float)
    if distribution.of_r:
        drawn = polynomial(drawn, [0.0, *distribution.of_r[::-1]])
    return drawn if distribution.is_plain else drawn.clip(*distribution.bounds)
