"""The form that `networkx.write_edgelist` writes by default: `0 1 {'weight': 0.5}`."""

import re
from pathlib import Path

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.decode.arrays import Columns
from izhi_core.files.decode.grid import HEAD, TEXT

_NODE = r"(\([^)]*\)|[^\s,;]+)"
_EDGE = re.compile(rf"\s*{_NODE}[\s,;]+{_NODE}[\s,;]+\{{(.*)\}}\s*")
_DICT = re.compile(r"""[\s,;]\{['"}]""")
_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]: (?:np\.\w+\()?'?([^,')]*)""")


def has_attributes(text: str) -> bool:
    """Tell whether the first lines that are no comments all end in a Python dict."""
    lines = [line.strip() for line in text[:1_000_000].split("\n")[:HEAD]]
    rows = [line for line in lines if line and not line.startswith("#")]
    return bool(rows) and all(row.endswith("}") and _DICT.search(row) for row in rows)


def read_networkx_edges(text: str, path: Path) -> Columns:
    """Give a column for the source, one for the target and one for each attribute."""
    rows: dict[int, dict[str, str]] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith("#"):
            edge = _EDGE.fullmatch(line)
            if not edge:
                raise IzhiError(
                    f"{path}:{number}: this is not two neurons and their {{attributes}}. Write "
                    "names without spaces, or save `networkx.to_pandas_edgelist(G)` as CSV."
                )
            ends = {"source": edge[1], "target": edge[2]}
            rows[number] = dict(_ATTRIBUTE.findall(edge[3])) | ends
    names = list(
        dict.fromkeys(["source", "target", *(key for row in rows.values() for key in row)])
    )
    columns = [np.array([row.get(name, "") for row in rows.values()], TEXT) for name in names]
    return Columns(names, columns, np.array(list(rows)))
