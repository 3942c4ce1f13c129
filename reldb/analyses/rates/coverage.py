"""Years in which a public register's mileage changes its meaning."""

from dataclasses import dataclass

from reldb.analyses.rates.study import Study
from reldb.read.public.profiles import is_public

# A country's pipelines do not double or halve in a year; the rules on what must be reported do that.
_JUMP = 2.0


@dataclass(frozen=True)
class Jump:
    network: str
    system: str
    year: int
    factor: float


def coverage_jumps(study: Study) -> list[Jump]:
    """Found in the whole register, since one operator can really double its length by a purchase."""
    jumps = []
    for network in study.networks:
        if not is_public(network.name) or study.cells.empty:
            continue
        selected = study.cells[study.cells["network"] == network.name]
        for system, cells in network.cells.groupby("system"):
            years = selected.loc[selected["system"] == system, "year"]
            lengths = cells.groupby("year")["length_km"].sum()
            for year, factor in zip(lengths.index, lengths / lengths.shift(), strict=True):
                if (factor > _JUMP or factor < 1 / _JUMP) and years.min() < year <= years.max():
                    jumps.append(Jump(network.name, str(system), int(year), float(factor)))
    return jumps
