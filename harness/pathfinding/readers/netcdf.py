"""Faults of NetCDF files that GDAL reads without complaint."""

import warnings
from pathlib import Path

import numpy as np
from affine import Affine

from harness.arrays import Floats
from harness.errors import InputError
from harness.pathfinding.readers.raster import Grid
from harness.readers.text import read_bytes

_X_NAMES = ("x", "lon", "longitude", "easting")
_Y_NAMES = ("y", "lat", "latitude", "northing")


def check_length(path: Path) -> None:
    """The NetCDF library reads the missing end of a classic file as zeros. SciPy notices."""
    if read_bytes(path, 4) in (b"CDF\x01", b"CDF\x02"):
        from scipy.io import netcdf_file

        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore", RuntimeWarning)
            try:
                netcdf_file(file, mmap=True).close()
                return
            except (ValueError, IndexError, TypeError, KeyError):
                pass
        raise InputError(f"{path} is damaged or cut short: it is smaller than its header says.")


def checked_grid(path: Path, grid: Grid) -> Grid:
    """GDAL takes the last dimension for x, whatever its name, and evens out uneven spacing."""
    x, y = _coordinates(path, _X_NAMES), _coordinates(path, _Y_NAMES)
    uneven = InputError(f"{path} is not on an evenly spaced grid. Resample it, as gdalwarp does.")
    if grid.transform.is_identity:
        raise uneven
    if x is None or y is None or sorted([len(x), len(y)]) != sorted(grid.shape):
        return grid
    for axis in (x, y):
        even, step = np.linspace(axis[0], axis[-1], len(axis), retstep=True)
        rounding = 2 * float(np.spacing(np.float32(np.abs(axis).max())))
        if np.abs(axis - even).max() > 0.25 * abs(step) + rounding:
            raise uneven
    middle = grid.points(np.divide(grid.shape, 2))[1]
    if len(y) == grid.shape[0] and (
        len(x) != len(y) or abs(middle - y.mean()) <= abs(middle - x.mean())
    ):
        return grid
    a, b, c, d, e, f = grid.transform[:6]
    return Grid(grid.shape, Affine(d, e, f, a, b, c))


def _coordinates(path: Path, names: tuple[str, ...]) -> Floats | None:
    from rasterio.errors import RasterioError
    from rasterio.io import DatasetReader

    for name in (*names, *map(str.title, names), *map(str.upper, names)):
        try:
            with DatasetReader(f'NETCDF:"{path.resolve()}":{name}', driver=["netCDF"]) as variable:
                if variable.height == 1 < variable.width:
                    return np.asarray(variable.read(1)[0], dtype=np.float64)
        except RasterioError:
            continue
    return None
