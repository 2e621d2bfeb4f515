"""Carrying out a search on made-up runs, whose truth is known."""

import numpy as np


def drive(search, measure):
    """Give a search's answer and its trials. `measure` takes an array for each parameter."""
    done, trials = [], next(search)
    try:
        while True:
            done += trials
            columns = {k: np.array([x.setting[k] for x in trials]) for k in trials[0].setting}
            trials = search.send(np.reshape(measure(**columns), (-1, len(trials))).T)
    except StopIteration as end:
        return end.value, done


def leaky_rate_hz(current, r_m=38.3, c_m=0.207, refractory_ms=2.68):
    """Give the closed form of a leaky integrator's rate, for a threshold of 16.4 mV."""
    drive_mv = np.asarray(current * r_m, float)
    excess_mv = np.where(drive_mv > 16.4, drive_mv - 16.4, np.nan)
    return np.nan_to_num(1000 / (refractory_ms + r_m * c_m * np.log(drive_mv / excess_mv)))
