"""The files that make up a shapefile. GDAL carries on when one is cut short, so they are measured here."""

import shutil
import struct
from pathlib import Path

from ..files import beside
from ..refusals import refusal


def copy_shapefile(path: Path, folder: Path, notices: list[str]) -> Path:
    if path.suffix.lower() == ".shx":
        raise refusal(f"'{path.name}' is only the index of a shapefile.", "Choose the .shp file.")
    parts = {".shp": path} | {suffix: found for suffix in (".shx", ".dbf", ".cpg") if (found := beside(path, suffix))}
    if ".shx" not in parts:
        remedy = "Keep the .shp, .shx, .dbf and .prj files together in one folder."
        raise refusal(f"The shapefile lacks its index, '{path.stem}.shx'.", remedy)
    if ".dbf" not in parts:
        notices.append(f"There is no '{path.stem}.dbf' beside the shapefile, so its shapes have no names or values.")
    for suffix, part in parts.items():
        if suffix != ".cpg" and _declared_size(part, suffix) > part.stat().st_size:
            raise refusal(f"'{part.name}' is cut short: its header announces more than the file holds.")
        shutil.copyfile(part, folder / f"layer{suffix}")
    return folder / "layer.shp"


def is_whole(path: Path, count: int) -> bool:
    """Whether all of a shapefile that was just written, with `count` shapes, has reached the disk."""
    index, table, encoding, system = map(path.with_suffix, (".shx", ".dbf", ".cpg", ".prj"))
    if not all(part.is_file() for part in (path, index, table, encoding)):
        return False
    spares = [part.stat().st_size - _declared_size(part, part.suffix) for part in (path, index, table)]
    with table.open("rb") as file:
        rows = int.from_bytes(file.read(8)[4:], "little")
    return (
        all(spare in (0, 1) for spare in spares)  # a .dbf file ends with a mark
        and index.stat().st_size == 100 + 8 * count
        and rows == count
        and encoding.stat().st_size > 0
        and (not system.exists() or 0 < (wkt := system.read_bytes()).count(b"[") == wkt.count(b"]"))
    )


def _declared_size(part: Path, suffix: str) -> int:
    with part.open("rb") as file:
        head = file.read(28).ljust(28, b"\xff")
    if suffix != ".dbf":
        return 2 * int.from_bytes(head[24:], "big")
    rows, start, width = struct.unpack_from("<IHH", head, 4)
    return int(start + rows * width)
