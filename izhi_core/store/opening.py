"""Opening a store so that a missing chunk is an error.

zarr takes a missing chunk for one that holds only fill values. izhi writes every chunk, so one that
is missing has been lost, perhaps while it was being read.
"""

import re
from pathlib import Path
from typing import Any

import zarr
from zarr.storage import LocalStore, WrapperStore

from izhi_core.errors import IzhiError

_CHUNK_KEY = re.compile(r".+/c(\.\d+)*")


class StrictStore(WrapperStore[LocalStore]):
    """A folder of zarr's that refuses to stand in for a lost chunk."""

    def __init__(self, store: LocalStore) -> None:
        super().__init__(store)
        self.folder = store.root

    async def get(self, key: str, prototype: Any, byte_range: Any = None) -> Any:
        content = await super().get(key, prototype, byte_range)
        if content is None and _CHUNK_KEY.fullmatch(key):
            raise IzhiError(f"{self.folder} has lost {key}. Run the study again to rebuild it.")
        return content


def strict_store(path: Path) -> StrictStore:
    """Give the store at `path` for zarr or xarray to read, from any working directory."""
    return StrictStore(LocalStore(path.absolute(), read_only=True))


def open_group(path: Path) -> Any:
    """Open the store at `path` as a zarr group."""
    return zarr.open_group(strict_store(path), mode="r", zarr_format=3)
