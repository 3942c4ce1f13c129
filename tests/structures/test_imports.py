import subprocess
import sys
from graphlib import TopologicalSorter

import grimp


def test_calc_and_curvature_have_no_import_cycle():
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph("reldb", cache_dir=None)
    calc, curvature = "reldb.analyses.calc", "reldb.analyses.curvature"
    modules = {calc, curvature} | graph.find_descendants(calc) | graph.find_descendants(curvature)
    imports = {module: graph.find_modules_directly_imported_by(module) & modules for module in modules}
    assert set(TopologicalSorter(imports).static_order()) == modules
    assert not graph.chain_exists(curvature, calc, as_packages=True)


def test_a_case_without_stored_records_does_not_load_duckdb():
    script = """
import sys, tomllib, reldb
from reldb.analyses.calc import CALCULATIONS, calc
for name in CALCULATIONS:
    reldb.Database().calc(name, tomllib.loads(calc.declaration.example_case(name)))
    assert "duckdb" not in sys.modules, name
"""
    subprocess.run([sys.executable, "-c", script], check=True)
