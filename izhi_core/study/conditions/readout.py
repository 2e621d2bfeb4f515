"""A readout tells an axis's values apart from the spikes, and needs this much of a design."""

from collections.abc import Mapping

from izhi_core.errors import SettingError, unknown

# With fewer, shuffling two labels within each replicate gives back the true ones too often.
FEWEST_REPLICATES = 8


def readout_axis(name: str, lengths: Mapping[str, int], replicates: int) -> str:
    """Return the axis that `readout: name` means. `lengths` has each axis's number of values."""
    wanted = name.replace("/", "_")  # as a store spells it
    alike = [axis for axis in lengths if axis.lower() == wanted.lower()]
    axis = alike[0] if len(alike) == 1 else wanted
    if "sample" in lengths:
        problem = "a readout does not go with a sample. Use a grid or cases."
    elif axis not in lengths:
        problem = unknown("axis", name, lengths)
    elif lengths[axis] < 2:
        problem = f"'{axis}' has one value, so there is nothing to tell apart. Give it more."
    elif replicates < FEWEST_REPLICATES:
        problem = (
            f"a readout learns from some replicates and is tested on the others, and {replicates} "
            f"are too few. Set replicates to {FEWEST_REPLICATES} or more."
        )
    else:
        return axis
    raise SettingError("readout", problem)
