"""The share of random small faults in reldb/stats and reldb/pipe that the quick tests catch.

    python benchmarks/mutations.py --seed 1 --count 100

A mutant has one change: an operator swapped, a comparison reversed, min and max exchanged, a sign or a
negation dropped, a whole number raised by 1, or another number halved (0.0 becomes 1.0). Every such place is
equally likely. The change is made at import in a forked process, so no file changes. It needs Linux.

The tests are those that import from stats or pipe and use no database. A mutant is caught when one that calls
its function fails, or when they overrun their time. Mutants that cannot change any result count as survivors.
"""

import argparse
import ast
import contextlib
import gc
import importlib
import multiprocessing
import os
import random
import resource
import sys
import time
from collections import defaultdict
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ["reldb/stats", "reldb/pipe"]
SECONDS_A_MUTANT, MOST_BYTES = 8, 8 << 30

OPPOSITES = [
    *[(ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.FloorDiv, ast.Mod), (ast.LShift, ast.RShift)],
    *[(ast.BitAnd, ast.BitOr), (ast.And, ast.Or), (ast.Lt, ast.Gt), (ast.LtE, ast.GtE), (ast.Eq, ast.NotEq)],
    *[("min", "max"), ("minimum", "maximum"), ("fmin", "fmax"), ("argmin", "argmax")],
]
SWAPS = dict(OPPOSITES) | {second: first for first, second in OPPOSITES} | {ast.Pow: ast.Mult}


def variants(node):
    """Each node that differs from this one by one change."""

    def changed(**fields):
        return type(node)(**dict(ast.iter_fields(node)) | fields)

    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op) if type(op) in SWAPS:
            yield changed(op=SWAPS[type(op)]())
        case ast.Compare(ops=ops):
            for place, op in enumerate(ops):
                if type(op) in SWAPS:
                    yield changed(ops=[*ops[:place], SWAPS[type(op)](), *ops[place + 1 :]])
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=value) if type(value) in (int, float):
            yield changed(value=value + 1 if type(value) is int or not value else value / 2)
        case ast.Name(id=name) if name in SWAPS:
            yield changed(id=SWAPS[name])
        case ast.Attribute(attr=name) if name in SWAPS:
            yield changed(attr=SWAPS[name])


def mutations(node, function=None):
    """(node, its replacement, the function that holds it) for all the code under `node` but annotations."""
    if function is None and isinstance(node, ast.FunctionDef):
        function = node.name
    yield from ((node, variant, function) for variant in variants(node))
    annotations = (getattr(node, "annotation", None), getattr(node, "returns", None))
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from mutations(child, function)


def importing(module, folder):
    return [file for file in (ROOT / folder).rglob("*.py") if f"from {module}".encode() in file.read_bytes()]


class Survey:
    """A pytest plugin that notes each passing test's seconds, and the functions that it calls."""

    def __init__(self):
        self.seconds, self.callers, self.failed = {}, defaultdict(set), set()

    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if "db" not in item.fixturenames]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        called, start = set(), time.process_time()
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
        yield
        sys.settrace(None)
        self.seconds[item.nodeid] = time.process_time() - start
        for code in called if item.nodeid not in self.failed else ():
            if code.co_filename.startswith(str(ROOT / "reldb")):
                for function in (code.co_name, None):
                    self.callers[code.co_filename, function].add(item.nodeid)
        return True

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.failed.add(report.nodeid)

    def quickest(self, path, function):
        """The tests that call a function, as many as fit the time.

        For code outside functions, they are the tests that call into its module or one that imports from it.
        """
        importers = (
            [] if function else importing(".".join(path.relative_to(ROOT).with_suffix("").parts), "reldb")
        )
        callers = {test for module in (path, *importers) for test in self.callers[str(module), function]}
        tests = sorted(callers, key=lambda test: (self.seconds[test], test))
        while sum(map(self.seconds.get, tests)) > SECONDS_A_MUTANT:
            tests.pop()
        return tests


def run_pytest(arguments, plugin):
    return pytest.main(["-q", "--tb=no", "--assert=plain", "-pno:cacheprovider", *arguments], [plugin])


def take_survey(tests):
    run_pytest(tests, survey := Survey())
    return survey, [name for name in sys.modules if not name.startswith(("reldb", "tests", "__"))]


def run_mutant(path, tree, node, variant, tests):
    class Mutate(ast.NodeTransformer):
        def visit(self, visited):
            return variant if visited is node else self.generic_visit(visited)

    class InOrder:
        def pytest_collection_modifyitems(self, items):
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[test] for test in tests if test in by_name]

    code = compile(ast.fix_missing_locations(Mutate().visit(tree)), path, "exec")
    original = SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda self, name: code if self.path == str(path) else original(self, name)
    resource.setrlimit(resource.RLIMIT_CPU, (3 * SECONDS_A_MUTANT,) * 2)
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES,) * 2)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    sys.exit(run_pytest(["-x", *sorted({test.partition("::")[0] for test in tests})], InOrder()))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--source", nargs="+", default=SOURCES, help="files or folders to mutate")
    nearby = {str(file) for name in SOURCES for file in importing(name.replace("/", "."), "tests")}
    parser.add_argument(
        "--tests", nargs="+", default=sorted(file for file in nearby if "conftest" not in file)
    )
    options, start = parser.parse_args(), time.monotonic()
    os.chdir(ROOT)
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    files = sorted(
        file for name in options.source for file in [*(ROOT / name).rglob("*.py")] or [ROOT / name]
    )
    trees = {file: ast.parse(file.read_bytes()) for file in files}
    places = [(file, *mutation) for file, tree in trees.items() for mutation in mutations(tree)]
    sample = random.Random(options.seed).sample(places, min(options.count, len(places)))

    forks = multiprocessing.get_context("fork")
    with forks.Pool(1) as pool:
        survey, libraries = pool.apply(take_survey, [options.tests])
    # Loaded once here, so that each mutant imports only reldb and its tests.
    for name in libraries:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    gc.freeze()

    caught = 0
    for path, node, variant, function in sample:
        verdict = "untested"
        if tests := survey.quickest(path, function):
            mutant = forks.Process(target=run_mutant, args=(path, trees[path], node, variant, tests))
            mutant.start()
            mutant.join()
            verdict = "survived" if mutant.exitcode == 0 else "caught" if mutant.exitcode > 0 else "overran"
        caught += verdict in ("caught", "overran")
        place = f"{path.relative_to(ROOT)}:{node.lineno}:{node.col_offset + 1}"
        print(f"{verdict:9}{place}  {ast.unparse(node)}  ->  {ast.unparse(variant)}", flush=True)
    minutes = (time.monotonic() - start) / 60
    print(
        f"Seed {options.seed}: {caught} of {len(sample)} caught, from {len(places)} places, in {minutes:.1f} min"
    )


if __name__ == "__main__":
    main()
