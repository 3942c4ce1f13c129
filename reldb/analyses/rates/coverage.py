"""Years in which a public register's length jumps because its reporting rules changed."""

from dataclasses import dataclass

from reldb.analyses.rates.matching import MatchedData
from reldb.read.public.profiles import is_public

# A national length that doubles or halves in a year shows a change of reporting rules.
_JUMP_FACTOR = 2.0


@dataclass(frozen=True)
class CoverageJump:
    network: str
    system: str
    year: int
    factor: float


def coverage_jumps(matched: MatchedData) -> list[CoverageJump]:
    """Judged on the whole register's length, since one operator's can really double by a purchase."""
    jumps = []
    for network in matched.networks:
        if not is_public(network.name) or matched.cells.empty:
            continue
        selected = matched.cells[matched.cells["network"] == network.name]
        for system, cells in network.cells.groupby("system"):
            years = selected.loc[selected["system"] == system, "year"]
            lengths = cells.groupby("year")["length_km"].sum()
            for year, factor in zip(lengths.index, lengths / lengths.shift(), strict=True):
                if (factor > _JUMP_FACTOR or factor < 1 / _JUMP_FACTOR) and years.min() < year <= years.max():
                    jumps.append(CoverageJump(network.name, str(system), int(year), float(factor)))
    return jumps
