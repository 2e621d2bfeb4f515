"""Writes the Parquet and Feather files here. It needs pyarrow, which izhi does not install."""

import pandas as pd

first = 720575940621039145
edges = pd.DataFrame(
    {
        "pre_root_id": [first, first + 1, first],
        "post_root_id": [first + 1, first + 2, first + 2],
        "nt_type": pd.Categorical(["ACH", "GABA", "ACH"]),
        "syn_count": [5, 12, 7],
        "score": [0.5, None, 1],
    },
    index=[4, 9, 11],
)
edges.to_parquet("edges_pandas.parquet", compression="brotli")
edges.to_feather("edges_pandas.feather")

weights = [[1.5, 0, -2.25], [0, 0.5, 3.75], [0, -1.25, 0]]
pd.DataFrame(weights, list("ABC"), list("BAC")).to_parquet("matrix_pandas.parquet")
