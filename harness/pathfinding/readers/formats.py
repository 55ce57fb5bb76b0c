"""Telling a raster file's format from its first bytes."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness.errors import InputError
from harness.pathfinding.readers.esri_ascii import open_esri_ascii
from harness.pathfinding.readers.gdal import FORMATS, open_with_gdal
from harness.pathfinding.readers.movingai import open_map
from harness.pathfinding.readers.options import TerrainOptions
from harness.pathfinding.readers.raster import Raster
from harness.pathfinding.readers.xyz import open_xyz
from harness.readers.text import read_bytes

_BINARY_SUFFIXES = {".tif", ".tiff", ".nc", ".bil", ".flt", ".hgt", ".img", ".bag", ".ers"}
_TEXT_FOR_GDAL = re.compile(r"DSAA\s|^@.*GRID|^north:", re.MULTILINE)


@contextmanager
def open_raster(path: Path, options: TerrainOptions) -> Iterator[Raster]:
    """Text grids are not left to GDAL, which rounds them to 32 bits and reads a typo as 0."""
    raw = read_bytes(path, 4096)
    head = raw.decode(json.detect_encoding(raw), "ignore").rstrip("\x1a")
    if not head.strip() and len(raw) < 4096:
        raise InputError(f"{path} is empty.")
    if re.search(r"[\0-\x08\x0e-\x1f]", head) or _TEXT_FOR_GDAL.search(head):
        with open_with_gdal(path, options.variable) as raster:
            yield raster
    elif re.search(r"(?i)\bncols\b", head):
        yield open_esri_ascii(path)
    elif re.search(r"(?i)\btype\s+octile", head) or path.suffix.lower() == ".map":
        yield open_map(path)
    elif path.suffix.lower() in _BINARY_SUFFIXES or head.lstrip().startswith(("<", "{")):
        raise InputError(f"{path} is not a raster: {_what_else(head)}. Use {FORMATS}.")
    else:
        yield open_xyz(path, options)


def _what_else(head: str) -> str:
    if head.startswith("version https://git-lfs"):
        return "it is a Git LFS pointer to one"
    return "it holds text" if len(head) > 8 else "it is cut short"
