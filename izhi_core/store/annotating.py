"""Adding attributes to a store that is written, but not yet published."""

import json
from pathlib import Path

from izhi_core.store.manifest import MANIFEST, seal


def add_attrs(store: Path, attrs: dict[str, str]) -> None:
    """In zarr's own file, so that the metadata which is consolidated there stays."""
    group, manifest = (json.loads((store / x).read_bytes()) for x in ("zarr.json", MANIFEST))
    group["attributes"] |= attrs
    (store / "zarr.json").write_text(json.dumps(group, indent=2))
    (store / MANIFEST).unlink()
    seal(store, order=manifest["order"])
