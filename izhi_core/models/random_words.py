"""Random 32-bit words are computed from what they are for, rather than drawn in sequence.

A word depends on the seed, the replicate, a purpose, a neuron and an index, and on nothing else.
So neither the threads nor the other parts of a network can change it. The index is a time for
noise, and a source for a synapse.

The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011). One call gives a *block*: the
words for four consecutive indices. The functions here are plain Python that the engine compiles.
"""

import zlib
from typing import Any, NamedTuple

import numpy as np

from izhi_core.models.maths import polynomial

u32, u64, i32, f32 = np.uint32, np.uint64, np.int32, np.float32

_ATANH = tuple(f32(2 / k) for k in (9, 7, 5, 3, 1))  # the series of log((1 + s) / (1 − s)) / s


class Stream(NamedTuple):
    """A stream is the random numbers for one purpose, for the neurons from `first_neuron` on."""

    seed: int
    replicate: int
    purpose: int
    first_neuron: int


class Seeds(NamedTuple):
    """The study's seed and the replicate are all that a run's random numbers have in common."""

    seed: int
    replicate: int

    def stream(self, purpose: str, first_neuron: int) -> Stream:
        """Return the stream for a purpose. Its spelling is hashed, so it must never change."""
        return Stream(self.seed, self.replicate, zlib.crc32(purpose.encode()), first_neuron)


def philox(counter: Any, k0: Any, k1: Any) -> tuple[Any, Any, Any, Any]:
    """Compute four random words from four counter words and two key words, all held as uint64."""
    c0, c1, c2, c3 = counter
    low = u64(0xFFFFFFFF)
    for _ in range(10):
        p0, p1 = (c0 & low) * u64(0xD2511F53), (c2 & low) * u64(0xCD9E8D57)
        c0, c1, c2, c3 = (p1 >> u64(32)) ^ c1 ^ k0, p1, (p0 >> u64(32)) ^ c3 ^ k1, p0
        k0, k1 = k0 + u64(0x9E3779B9), k1 + u64(0xBB67AE85)
    return u32(c0 & low), u32(c1 & low), u32(c2 & low), u32(c3 & low)


def words_for(stream: Stream, neuron: int, block: int) -> tuple[Any, Any, Any, Any]:
    """Return one neuron's words for the indices 4·block to 4·block + 3."""
    counter = u64(stream.first_neuron + neuron), u64(block), u64(stream.purpose), u64(block >> 32)
    return philox(counter, u64(stream.seed), u64(stream.replicate))


def fill_run(words: np.ndarray, count: int, stream: Stream, neuron: int, block: int) -> None:
    """Write `count` words of one neuron, from a block on. Word j is words[j & 3, j >> 2]."""
    for b in range((count + 3) >> 2):
        words[0, b], words[1, b], words[2, b], words[3, b] = words_for(stream, neuron, block + b)


def below(word: Any, n: int) -> int:
    """Turn a word into a whole number from 0 to n − 1."""
    return np.int64((u64(word) * u64(n)) >> u64(32))  # type: ignore[return-value]


def uniform(word: Any) -> Any:
    """Turn a word into a number from U[0,1)."""
    return f32(i32(word >> u32(8))) * f32(2.0**-24)


def log_uniform(word: Any) -> Any:
    """Turn a word into the logarithm of a number from U(0,1], the same on every processor."""
    bits = f32(f32(i32(word >> u32(1))) + f32(0.5)).view(i32)
    exponent = i32(i32(bits - 0x3F3504F3) >> 23)  # leaves a mantissa between √½ and √2
    mantissa = i32(bits - i32(exponent << 23)).view(f32)
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    return f32(i32(exponent - 31)) * f32(0.6931471805599453) + s * polynomial(s * s, _ATANH)
