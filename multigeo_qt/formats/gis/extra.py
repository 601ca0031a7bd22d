"""The optional GIS libraries: finding them, and passing on what they say."""

import importlib
import importlib.util
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.errors import MultigeoError
from ..refusals import refusal


def available() -> bool:
    """Whether the GIS extra is installed."""
    return all(importlib.util.find_spec(name) for name in ("rasterio", "pyogrio", "pyproj"))


def library(name: str, purpose: str, key: str = "file") -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        cause = f"{purpose} needs the GIS extra, which is not installed."
        raise MultigeoError(cause, "Install it with: python3 packaging/start.py --gis", key) from error


@contextmanager
def gdal_messages(failure: str, notices: list[str]) -> Iterator[None]:
    """Turns GDAL's warnings into notices, and its errors, which have no common class, into a refusal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", RuntimeWarning)
        try:
            yield
        except MultigeoError:
            raise
        except Exception as error:
            raise refusal(f"{failure}: {str(error.__cause__ or error)[:200].rstrip('.')}.") from error
    notices += [f"The GIS library remarks: {text}" for text in dict.fromkeys(str(w.message) for w in caught[:5])]
