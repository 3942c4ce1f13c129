"""Declaring an analysis or a command once.

A declaration is a function with `@analysis` or `@command` over it. The `Database` method, the command, the API
route with its schemas, the web form and the report section are all made from it. Every declaration is imported
by `reldb --help`, so this package imports nothing heavy, and a declaration imports its computation when called.
"""

from reldb.declaration.base import Arguments, Base
from reldb.declaration.declare import Cases, Declaration, analysis, command, declaration_of, declarations
from reldb.declaration.options import Option, Parameter, argument
from reldb.declaration.pages import DATES, Control, Page, ReportLink, filters
