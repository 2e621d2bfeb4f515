"""The fundamental of a rhythm, from the periodogram of a whole run.

Welch's segments cannot see a rhythm slower than two cycles a segment, and the highest line of a
train of volleys is often a harmonic. The whole run resolves the lines. A frequency is the
fundamental of a higher line if it is a line itself and so are most of its multiples up to there.

A *line* is a narrow peak of the periodogram `power`. Frequencies are indices into that array: `top`
is the line to be explained, and `spacing` is the frequency that is tried as its fundamental.
"""

import numpy as np

from izhi_core.jit import call

_PADDING = 4  # points of the periodogram to each 1/T
_FEWEST_CYCLES = 1.75  # two, less the error of so broad a line
_LEAST_SHARE = 0.03  # of the higher line's power
_LEAST_SHARE_NEARBY = 0.2  # at a half or a third of it, where uneven cycles also leave a line
_LEAST_HARMONIC = 0.1  # of the fundamental's power. Two mixed rhythms leave fainter lines between
_MOST_MULTIPLES = 0.65  # of those up to the higher line must be lines too
_VOLLEY_BIN_MS = 5
_LEFT_BY_VOLLEYS = 0.15  # of the variance. Four equal cycles would leave a half
_CONTRAST = 4  # of a line over the gaps on its two sides
_SURPRISE = 9.0  # −ln of the chance that noise gives such a line
_REPEATS = 0.7  # correlation of the rate with itself a period later


def _highest(power: np.ndarray, low: float, high: float) -> int:
    """Give the index of the highest power from `low` to `high`."""
    best = min(max(int(low + 0.5), 1), len(power) - 1)
    for k in range(best, min(int(high + 0.5) + 1, len(power))):
        best = k if power[k] > power[best] else best
    return best


def _contrast(power: np.ndarray, spacing: float, harmonic: int) -> float:
    """Give a line's power over the mean power midway between it and its neighbours."""
    total, count = 0.0, 0
    for gap in (harmonic - 1, harmonic):
        for k in range(int((gap + 0.3) * spacing + 0.5), int((gap + 0.7) * spacing + 0.5) + 1):
            total, count = total + power[min(k, len(power) - 1)], count + 1
    centre = harmonic * spacing
    return power[_highest(power, centre - 1, centre + 1)] * count / total


def _surprise(contrast: float, spacing: float) -> float:
    """Give −ln of the chance that noise makes such a contrast, from the F distribution."""
    values = 0.8 * spacing / _PADDING
    return values * np.log(1 + contrast / values)


def _repeats(power: np.ndarray, spacing: float, top: int) -> float:
    """Give the autocorrelation at one period, without the noise far above the lines."""
    total = turned = 0.0
    for k in range(1, min(int(max(8 * spacing, 1.5 * top)), len(power))):
        total += power[k]
        turned += power[k] * np.cos(2 * np.pi * k / spacing)
    return turned / total / (1 - _PADDING / spacing)


def _is_fundamental(power: np.ndarray, top: int, multiple: int) -> bool:
    """Tell whether the line at `top` is the harmonic of this number of a lower line."""
    spacing = top / multiple
    first, lines = _contrast(power, spacing, 1), 0
    if not first >= _CONTRAST:
        return False
    least = _LEAST_HARMONIC * power[_highest(power, spacing - 1, spacing + 1)]
    for harmonic in range(2, multiple + 1):
        height = power[_highest(power, harmonic * spacing - 1, harmonic * spacing + 1)]
        lines += height >= least and _contrast(power, spacing, harmonic) >= _CONTRAST
    return lines >= _MOST_MULTIPLES * (multiple - 1) and (
        _surprise(first, spacing) >= _SURPRISE or _repeats(power, spacing, top) >= _REPEATS
    )


def _fundamental_of(power: np.ndarray, top: int) -> float:
    """Give the lowest line that explains the one at `top`, which may be itself, or else NaN."""
    for k in range(int(_FEWEST_CYCLES * _PADDING), min(top + 1, len(power) - 1)):
        if power[k] >= max(_LEAST_SHARE * power[top], power[k - 1], power[k + 1]):
            multiple = int(top / k + 0.5)
            is_strong = multiple > 3 or power[k] >= _LEAST_SHARE_NEARBY * power[top]
            fits = abs(top / multiple - k) <= _PADDING / 2
            if is_strong and fits and _is_fundamental(power, top, multiple):
                return top / multiple
    return np.nan


def search(
    _: int, powers: np.ndarray, peaks: np.ndarray, step: float, prominence: float, out: np.ndarray
) -> None:
    """Write each periodogram's fundamental to `out`.

    Frequencies are in points of the periodogram. `step` is that of Welch's spectrum.
    """
    for row in range(len(powers)):
        power, peak = powers[row], peaks[row]
        top = _highest(power, 1, len(power))
        stands_out, is_slow = power[top] >= prominence * power.mean(), top < 2 * step
        found = np.nan
        if stands_out and (is_slow or np.isnan(peak)) and power[top] > 0:
            found = _fundamental_of(power, top)
            # A lone line that the segments could see, and did not find prominent, is no rhythm.
            is_lone = found == top and not is_slow
            if is_lone and _surprise(_contrast(power, top, 2), top) < _SURPRISE:
                found = np.nan
        if np.isnan(found) and not np.isnan(peak):
            found = _fundamental_of(power, _highest(power, peak - step, peak + step))
        out[row] = found


def fundamental_hz(
    rate_hz: np.ndarray, peak_hz: np.ndarray, step_hz: float, prominence: float
) -> np.ndarray:
    """Find the fundamental of each 1 ms series, whose Welch peak (or NaN) is `peak_hz`."""
    series = rate_hz.reshape(-1, rate_hz.shape[-1]).astype(float)
    length = _PADDING * series.shape[-1]
    transform = np.fft.rfft(series - series.mean(axis=-1, keepdims=True), length)
    powers, point_hz = np.ascontiguousarray(transform.real**2 + transform.imag**2), 1000 / length
    out, peaks = np.empty(len(series)), peak_hz.ravel() / point_hz
    call(search, 0, powers, peaks, step_hz / point_hz, float(prominence), out)
    return point_hz * out.reshape(peak_hz.shape)


def is_lone_volley(rate_hz: np.ndarray, peak_hz: np.ndarray) -> np.ndarray:
    """Tell whether the peak is only the shape of one or two volleys, which do not recur.

    That is so if two periods, of four or more, hold nearly all of the variance.
    """
    bins = rate_hz.shape[-1] // _VOLLEY_BIN_MS
    period = 1000 / peak_hz[..., None] / _VOLLEY_BIN_MS
    if bins < 16:
        return np.zeros(peak_hz.shape, bool)
    binned = rate_hz[..., : bins * _VOLLEY_BIN_MS].reshape(*peak_hz.shape, bins, -1).sum(-1)
    left = (binned - np.median(binned, axis=-1, keepdims=True)) ** 2
    total = left.sum(-1)
    for _ in range(2):
        distance = np.abs(np.arange(bins) - left.argmax(-1, keepdims=True))
        left = np.where(distance > period / 2, left, 0)
    can_be_judged = (period >= 4) & (4 * period <= bins)
    return (left.sum(-1) < _LEFT_BY_VOLLEYS * total) & can_be_judged[..., 0]
