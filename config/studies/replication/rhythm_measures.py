"""Two measures of our own: does a band stand above the spectrum on both of its sides?"""

from scipy.signal import welch

from izhi_core import PopulationSpikes, measure

Band = tuple[float, float]


def over_flanks(spikes: PopulationSpikes, band: Band, below: Band, above: Band) -> float:
    frequency, power = welch(spikes.rate_hz, fs=1000, nperseg=1000)
    inside, *flanks = (
        power[(frequency >= low) & (frequency <= high)].mean() for low, high in (band, below, above)
    )
    return inside / max(flanks)


@measure(long_name="alpha power over its flanks")
def alpha_over_flanks(spikes: PopulationSpikes) -> float:
    return over_flanks(spikes, (8, 13), below=(2, 5), above=(15, 25))


@measure(long_name="gamma power over its flanks")
def gamma_over_flanks(spikes: PopulationSpikes) -> float:
    return over_flanks(spikes, (30, 50), below=(15, 25), above=(60, 100))
