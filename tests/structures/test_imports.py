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
