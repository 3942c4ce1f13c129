"""Allowable wear: the share of the wall that the straight pipe may lose."""

import math
import re
from collections.abc import Mapping, Sequence
from statistics import fmean

from reldb.analyses.life.result import Lengths, PipeSize, PointLife
from reldb.errors import ReldbError

_NUMBER = r"\s*(\d+(?:[.,]\d+)?)\s*"
_LENGTH = re.compile(rf"[\s;,]*[Ø⌀]?{_NUMBER}[xх×*]{_NUMBER}[=:]{_NUMBER}(?:[mм]\b)?[\s;,]*", re.IGNORECASE)
_FITTING = re.compile(
    r"bend|elbow|reducer|\btee\b|\bcap\b|valve|flange|nozzle"
    r"|отвод|колен|переход|тройник|заглушк|задвижк|штуцер|флан|днищ"
    r"|відв[іо]д|колін|перехід|трійник|засувк",
    re.IGNORECASE,
)


def parse_lengths(lengths: Lengths, origin: str) -> list[tuple[float, float, float]]:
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
                raise ReldbError(
                    f"{origin} {written!r} is not a length of pipe. "
                    "Write diameter x wall in mm, then its metres: 89x4=18.5."
                )
            found.append((numbers[0], numbers[1], numbers[2]))
            place = match.end()
    return found


def pipe_sizes(lengths: Lengths, origin: str, points: Sequence[PointLife]) -> tuple[PipeSize, ...]:
    return tuple(
        PipeSize(diameter, wall, metres, _rejection_of_size(diameter, wall, origin, points))
        for diameter, wall, metres in parse_lengths(lengths, origin)
    )


def _rejection_of_size(diameter: float, wall: float, origin: str, points: Sequence[PointLife]) -> float:
    """The greatest among the points most like this pipe. It depends on the diameter, and not on the wall."""

    def has_wall(point: PointLife) -> bool:
        return math.isclose(point.nominal_mm, wall, abs_tol=0.06)

    alike = [point for point in points if math.isclose(point.outer_diameter_mm or 0, diameter, abs_tol=0.6)]
    alike = alike or [point for point in points if point.outer_diameter_mm is None and has_wall(point)]
    alike = [point for point in alike if not _FITTING.search(point.element or "")] or alike
    alike = [point for point in alike if has_wall(point)] or alike
    if not alike:
        sizes = dict.fromkeys(
            f"{f'{point.outer_diameter_mm:g}' if point.outer_diameter_mm else '?'}x{point.nominal_mm:g}"
            for point in points
        )
        raise ReldbError(
            f"{origin} names {diameter:g}x{wall:g}, but the survey has no point on such pipe, so its "
            f"rejection thickness is unknown. Give --length for the surveyed sizes: {', '.join(sizes)}."
        )
    return max(point.reject_mm for point in alike)


def sizes_without_length(sizes: Sequence[PipeSize], points: Sequence[PointLife]) -> list[str]:
    """Surveyed diameters that the lengths leave out altogether."""
    diameters = sorted({point.outer_diameter_mm for point in points if point.outer_diameter_mm})
    return [
        f"{diameter:g}"
        for diameter in diameters
        if sizes and not any(math.isclose(size.outer_diameter_mm, diameter, abs_tol=0.6) for size in sizes)
    ]


def allowable_wear(sizes: Sequence[PipeSize], points: Sequence[PointLife]) -> float:
    """1 − reject/nominal, averaged over the metres of pipe, or without lengths over the points."""
    if sizes:
        shares = [1 - size.reject_mm / size.nominal_mm for size in sizes]
        return fmean(shares, [size.length_m for size in sizes])
    return fmean(1 - point.reject_mm / point.nominal_mm for point in points)
