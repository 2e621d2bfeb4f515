"""Counter-based random numbers: a function of seed, replicate, purpose, neuron and index alone.

Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011) turns (neuron, index // 4, purpose) into the
words for four consecutive indices. The index is a time for noise and a source for a synapse.
"""

import math
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from izhi_core.jit.compiler import aligned_zeros, call, padded
from izhi_core.jit.intrinsics import bits_float32, float32_bits
from izhi_core.models.distributions import Drawn
from izhi_core.models.maths import exp, polynomial

u32, u64, i32, f32 = np.uint32, np.uint64, np.int32, np.float32

_ATANH = tuple(f32(2 / k) for k in (9, 7, 5, 3, 1))
_SINE = tuple(f32((-1) ** k / math.factorial(2 * k + 1)) for k in reversed(range(6)))
_COSINE = tuple(f32((-1) ** k / math.factorial(2 * k)) for k in reversed(range(7)))


class Stream(NamedTuple):
    """The numbers for one purpose, for the neurons from `first_neuron` on."""

    seed: int
    replicate: int
    purpose: int
    first_neuron: int


class Seeds(NamedTuple):
    seed: int
    replicate: int

    def stream(self, purpose: str, first_neuron: int) -> Stream:
        return Stream(self.seed, self.replicate, zlib.crc32(purpose.encode()), first_neuron)


def philox(counter: Any, k0: Any, k1: Any) -> tuple[Any, Any, Any, Any]:
    """Four random words from four counter words and two key words, all held as uint64."""
    c0, c1, c2, c3 = counter
    low = u64(0xFFFFFFFF)
    for _ in range(10):
        p0, p1 = (c0 & low) * u64(0xD2511F53), (c2 & low) * u64(0xCD9E8D57)
        c0, c1, c2, c3 = (p1 >> u64(32)) ^ c1 ^ k0, p1, (p0 >> u64(32)) ^ c3 ^ k1, p0
        k0, k1 = k0 + u64(0x9E3779B9), k1 + u64(0xBB67AE85)
    return u32(c0 & low), u32(c1 & low), u32(c2 & low), u32(c3 & low)


def words_for(stream: Stream, neuron: int, block: int) -> tuple[Any, Any, Any, Any]:
    """The words of one neuron for the indices 4·block to 4·block + 3."""
    counter = u64(stream.first_neuron + neuron), u64(block), u64(stream.purpose), u64(block >> 32)
    return philox(counter, u64(stream.seed), u64(stream.replicate))


def fill_words(block: int, words: np.ndarray, stream: Stream) -> None:
    for i in range(words.shape[1]):
        words[0, i], words[1, i], words[2, i], words[3, i] = words_for(stream, i, block)


def uniform(word: Any) -> Any:
    return f32(i32(word >> u32(8))) * f32(2.0**-24)


def uniform_pair(first: Any, second: Any) -> tuple[Any, Any]:
    """Two numbers from U[0,1)."""
    return uniform(first), uniform(second)


def log_uniform(word: Any) -> Any:
    """The logarithm of a number from U(0,1]."""
    bits = float32_bits(f32(i32(word >> u32(1))) + f32(0.5))
    exponent = i32(i32(bits - 0x3F3504F3) >> 23)  # leaves a mantissa between √½ and √2
    mantissa = bits_float32(i32(bits - i32(exponent << 23)))
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    return f32(i32(exponent - 31)) * f32(0.6931471805599453) + s * polynomial(s * s, _ATANH)


def normal_pair(first: Any, second: Any) -> tuple[Any, Any]:
    """Two standard normal numbers by Box-Muller."""
    radius = math.sqrt(f32(-2) * log_uniform(first))
    radius = -radius if second & u32(1) else radius
    angle = f32(i32(second)) * f32(math.pi * 2.0**-32)  # half a turn; the sign gives the rest
    square = angle * angle
    return radius * polynomial(square, _COSINE), radius * (angle * polynomial(square, _SINE))


def fill_values(
    block: int, values: np.ndarray, words: np.ndarray, pair: Callable[..., Any], stream: Stream
) -> None:
    """Two passes, so that the second runs at the vector width of 32-bit numbers."""
    fill_words(block, words, stream)
    for row in (0, 2):
        for i in range(words.shape[1]):
            values[row, i], values[row + 1, i] = pair(words[row, i], words[row + 1, i])


def buffers(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The `values` and `words` that `fill_values` needs for `n` neurons."""
    return aligned_zeros((4, padded(n)), f32), aligned_zeros((4, padded(n)), u32)


def fill_run(words: np.ndarray, count: int, stream: Stream, neuron: int, block: int) -> None:
    """One neuron's words from a block on: number j is words[j & 3, j >> 2]."""
    for b in range((count + 3) >> 2):
        words[0, b], words[1, b], words[2, b], words[3, b] = words_for(stream, neuron, block + b)


def below(word: Any, n: int) -> int:
    """A whole number from 0 to n − 1."""
    return np.int64((u64(word) * u64(n)) >> u64(32))  # type: ignore[return-value]


def standard_draw(pair: Any, stream: Stream, neuron: int, index: int, turn: int) -> Any:
    """What `fill_values` gives for this index. Each further turn gives another number."""
    w0, w1, w2, w3 = words_for(stream, neuron, (index >> 2) + (int(turn) << 32))
    even, odd = pair(w2 if index & 2 else w0, w3 if index & 2 else w1)
    return odd if index & 1 else even


def unchanged(x: float) -> float:
    return x


def minus_exp(x: float) -> float:
    return -exp(x)


class Sampler(NamedTuple):
    """A value is shape(offset + scale · one of the pair), drawn again if it is out of bounds."""

    pair: Any
    offset: float
    scale: float
    shape: Any = unchanged
    low: float = -math.inf
    high: float = math.inf


def sampler_of(distribution: Drawn) -> Sampler:
    if distribution.normal:
        return Sampler(normal_pair, *distribution.normal, unchanged, *distribution.bounds)
    if distribution.lognormal:
        shape = exp if distribution.lognormal[0] > 0 else minus_exp
        return Sampler(normal_pair, *distribution.gaussian, shape, *distribution.bounds)
    start, stop = distribution.uniform or (0.0, 1.0)
    return Sampler(uniform_pair, start, stop - start)


def sample(sampler: Sampler, stream: Stream, neuron: int, index: int, turn: int) -> float:
    drawn = standard_draw(sampler.pair, stream, neuron, index, turn)
    return sampler.shape(sampler.offset + sampler.scale * drawn)


def within_bounds(
    value: float, sampler: Sampler, stream: Stream, neuron: int, index: int, turn: int
) -> float:
    """`value` is the first try. The high bits of the turn count the others."""
    for attempt in range(1, 1 << 12):
        if sampler.low <= value <= sampler.high:
            break
        value = sample(sampler, stream, neuron, index, turn + (attempt << 19))
    return min(max(value, sampler.low), sampler.high)


def fill_bounded(_: int, values: np.ndarray, sampler: Sampler, stream: Stream) -> None:
    for i in range(len(values)):
        values[i] = within_bounds(sample(sampler, stream, i, 0, 0), sampler, stream, i, 0, 0)


def draw_per_neuron(distribution: Drawn, stream: Stream, count: int) -> np.ndarray:
    sampler = sampler_of(distribution)
    if not (distribution.is_plain or distribution.of_r):
        call(fill_bounded, 0, drawn := np.empty(count), sampler, stream)
        return drawn
    values, words = buffers(count)
    call(fill_values, 0, values, words, sampler.pair, stream)
    drawn = sampler.offset + sampler.scale * values[0, :count].astype(float)
    if distribution.of_r:
        drawn = polynomial(drawn, [0.0, *distribution.of_r[::-1]])
    return drawn if distribution.is_plain else drawn.clip(*distribution.bounds)
