import re
import tomllib

import pytest

from reldb.analyses.calc.run import example
from reldb.render.blocks import blocks_of
from reldb.wording import LANGUAGES, Language


@pytest.fixture
def case():
    """case("wall", wall="9 mm", permitted_q=None) is the example with keys changed or removed."""

    def changed(name, **changes):
        content = tomllib.loads(example(name)) | {"test": None, "profile": None} | changes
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
