"""A sweep's axes of one value."""

import numpy as np
import pandas as pd
from made_up import runs, sweep_of

from izhi_core.inference.tables import write_tables


def test_axes_of_one_value_stay_in_the_tables_however_many_there_are(tmp_path):
    fixed = {f"p{k}": [k] for k in range(58)}
    values = runs([[10, 20], [10, 50]]).reshape(2, *[1] * 58, 2, 8)
    sweep = sweep_of(values, a=[0, 1], **fixed, b=[0, 1])
    assert sweep.axes == ["a", "b"]
    assert sweep.design_index({"b": 1}) == (0,) * 59 + (1,)
    write_tables(sweep, [], tmp_path)
    effects = pd.read_csv(tmp_path / "effects.csv")
    assert list(effects.columns[:60]) == ["a", *fixed, "b"]
    assert (effects.p57 == 57).all()
    np.testing.assert_allclose(effects.difference, [10, 0, 40], atol=1)
