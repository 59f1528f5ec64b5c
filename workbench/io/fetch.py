"""Downloading a named graph into the cache. This is the package's only download."""

import http.client
import urllib.request
from pathlib import Path

from workbench import atomic
from workbench.io.datasets import Dataset, cache_folder, read_verified
from workbench.io.read.unpack import read_limited

TIMEOUT_SECONDS = 30


def fetch(dataset: Dataset) -> Path:
    """Download from the publisher. The file enters the cache only if its edge set is right."""
    if dataset.address is None:
        raise ValueError("no address to download it from is known")
    path = cache_folder() / dataset.address.rpartition("/")[2]
    path.parent.mkdir(parents=True, exist_ok=True)
    request = urllib.request.Request(dataset.address, headers={"User-Agent": "cut-workbench"})
    try:
        with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
            content = read_limited(response)
    except (OSError, http.client.HTTPException) as error:
        raise ValueError(f"could not download {dataset.address} ({error})") from None
    with atomic.replacing(path) as scratch:
        scratch.write_bytes(content)
        try:
            read_verified(dataset, scratch)
        except ValueError as error:
            reason = str(error).removeprefix(f"{scratch.name}: ")
            raise ValueError(f"{dataset.address} was refused: {reason}") from None
    return path
