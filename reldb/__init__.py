"""A statistical database for pipeline failures and material tests.

The public API is the names exported here and the results that they return. Submodules are internal.
"""

from reldb.database import Database
from reldb.errors import ReldbError
from reldb.results import Result
from reldb.version import VERSION

__version__ = VERSION
__all__ = ["Database", "ReldbError", "Result", "__version__"]
