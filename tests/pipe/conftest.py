import pytest

from reldb.pipe.section import Section
from reldb.stats.marginals import Fixed, Parametric

MEANS = {
    "yield_strength": 410,
    "defect_area": 0.01,
    "pressure": 6,
    "wall": 10,
    "temperature_difference": 35,
    "curvature": 4e-4,
}


@pytest.fixture
def section():
    """section(wall=(10, 0.3), pressure=7, defect_factor=6): a pair is a normal law, and a number is fixed."""

    def make(**given):
        laws = {name: given.pop(name, mean) for name, mean in MEANS.items()}
        laws = {
            name: Parametric("normal", *law) if isinstance(law, tuple) else Fixed(law)
            for name, law in laws.items()
        }
        return Section(laws=laws, outer_diameter=1020, inner_diameter=1000, **given)

    return make
