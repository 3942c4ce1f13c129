"""Allowable wear: the share of the wall that the straight pipe may lose."""

import math
import re
from collections.abc import Mapping, Sequence
from statistics import fmean

from reldb.analyses.life import Lengths
from reldb.analyses.life.result import PipeSize, PointLife
from reldb.analyses.life.survey import is_same_wall
from reldb.errors import ReldbError
from reldb.wording import Flag, Text

_NUMBER = r"\s*(\d+(?:[.,]\d+)?)\s*"
_LENGTH = re.compile(rf"[\s;,]*[Ø⌀]?{_NUMBER}[xх×*]{_NUMBER}[=:]{_NUMBER}(?:[mм]\b)?[\s;,]*", re.IGNORECASE)
_FITTING = re.compile(
    r"bend|elbow|reducer|\btee\b|\bcap\b|valve|flange|nozzle"
    r"|отвод|колен|переход|тройник|заглушк|задвижк|штуцер|флан|днищ"
    r"|відв[іо]д|колін|перехід|трійник|засувк",
    re.IGNORECASE,
)


def parse_lengths(lengths: Lengths, origin: Flag | Text) -> list[tuple[float, float, float]]:
    """(diameter, wall, metres) from `{"89x4": 18.5}`, `["89x4=18.5"]` or `"89х4=18,5; 114х4,5=19"`."""
    if isinstance(lengths, Mapping):
        lengths = [f"{size}={metres}" for size, metres in lengths.items()]
    found = []
    for written in [lengths] if isinstance(lengths, str) else lengths or ():
        place = 0
        while place < len(written):
            match = _LENGTH.match(written, place)
            numbers = [float(part.replace(",", ".")) for part in match.groups()] if match else [0]
            if not match or min(numbers) <= 0:
                raise ReldbError("life.refusal.not-a-length", origin=origin, written=written)
            found.append((numbers[0], numbers[1], numbers[2]))
            place = match.end()
    return found


def pipe_sizes(lengths: Lengths, origin: Flag | Text, points: Sequence[PointLife]) -> tuple[PipeSize, ...]:
    return tuple(
        PipeSize(diameter, wall, metres, _rejection_of_size(diameter, wall, origin, points))
        for diameter, wall, metres in parse_lengths(lengths, origin)
    )


def _has_diameter(pipe: PointLife | PipeSize, diameter_mm: float) -> bool:
    return math.isclose(pipe.outer_diameter_mm or 0, diameter_mm, abs_tol=0.6)


def _rejection_of_size(
    diameter: float, wall: float, origin: Flag | Text, points: Sequence[PointLife]
) -> float:
    """The greatest among the points of this diameter, preferring straight pipe of the same wall."""
    same_wall = [point for point in points if is_same_wall(point.nominal_mm, wall)]
    alike = [point for point in points if _has_diameter(point, diameter)]
    alike = alike or [point for point in same_wall if point.outer_diameter_mm is None]
    alike = [point for point in alike if not _FITTING.search(point.element or "")] or alike
    alike = [point for point in alike if is_same_wall(point.nominal_mm, wall)] or alike
    if not alike:
        sizes = dict.fromkeys(
            f"{f'{point.outer_diameter_mm:g}' if point.outer_diameter_mm else '?'}x{point.nominal_mm:g}"
            for point in points
        )
        raise ReldbError(
            "life.refusal.unsurveyed-size", origin=origin, size=f"{diameter:g}x{wall:g}", sizes=list(sizes)
        )
    return max(point.reject_mm for point in alike)


def sizes_without_length(sizes: Sequence[PipeSize], points: Sequence[PointLife]) -> list[str]:
    """Surveyed diameters that the lengths leave out altogether."""
    diameters = sorted({point.outer_diameter_mm for point in points if point.outer_diameter_mm})
    return [
        f"{diameter:g}"
        for diameter in diameters
        if sizes and not any(_has_diameter(size, diameter) for size in sizes)
    ]


def allowable_wear(sizes: Sequence[PipeSize], points: Sequence[PointLife]) -> float:
    """1 − reject/nominal, averaged over the metres of pipe, or without lengths over the points."""
    if sizes:
        shares = [1 - size.reject_mm / size.nominal_mm for size in sizes]
        return fmean(shares, [size.length_m for size in sizes])
    return fmean(1 - point.reject_mm / point.nominal_mm for point in points)
