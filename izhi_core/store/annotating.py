"""Giving a finished store further attributes, in a copy that shares its chunks."""

import json
from pathlib import Path
from typing import Any

from izhi_core.store.manifest import link_sealed, seal
from izhi_core.store.writing import write_atomically


def copy_with_attrs(source: Path, target: Path, attrs: dict[str, str], **manifest: Any) -> None:
    """Make `target` a store like `source`, with these attributes and this manifest."""
    link_sealed(source, target)
    # This edits zarr's own file, so that the metadata which is consolidated there stays.
    group = json.loads((target / "zarr.json").read_bytes())
    group["attributes"] |= attrs
    write_atomically(target / "zarr.json", json.dumps(group, indent=2))
    seal(target, **manifest)
