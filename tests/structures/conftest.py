import re
import tomllib

import pytest

import reldb
from reldb.declaration import declaration_of
from reldb.render.blocks import blocks_of
from reldb.wording import LANGUAGES, Language

example = declaration_of(reldb.Database.calc).example_case

# The section that the tests' reference values are worked out for.
SECTION = {
    "outer_diameter": "1020 mm",
    "inner_diameter": "998 mm",
    "yield_strength": {"mean": "410 MPa", "sd": "20 MPa", "law": "lognormal"},
    "wall": {"mean": "11 mm", "sd": "0.3 mm"},
    "pressure": {"mean": "6.2 MPa", "sd": "0.35 MPa"},
    "temperature_difference": {"mean": "35 K", "sd": "6 K"},
    "curvature": {"mean": "0.0004 1/m", "sd": "0.00015 1/m"},
    "defect_area": {"mean": 0.003, "sd": 0.001},
    "test": None,
    "profile": None,
}


@pytest.fixture
def case():
    """case("wall", wall="9 mm", permitted_q=None) is the example with keys changed or removed."""

    def changed(name, **changes):
        content = tomllib.loads(example(name)) | (SECTION if name == "section" else {}) | changes
        return {key: value for key, value in content.items() if value is not None}

    return changed


@pytest.fixture
def shown():
    """Every result that a test makes must also be printable, in every language."""

    def show(result):
        for code in LANGUAGES:
            say = Language(code)
            text = repr(blocks_of(result, say)) + "".join(say.text(item.text) for item in result.warnings)
            assert not re.search(r"\bnan\b", text)
        return result

    return show


@pytest.fixture
def calc(db, case, shown):
    return lambda name, **changes: shown(db.calc(name, case(name, **changes)))
