"""An import-linter contract: no module leads back to itself through its imports.

Imports inside functions and under TYPE_CHECKING count too. The built-in `acyclic_siblings` does not serve, because it
takes each package as a whole, and so refuses two packages that each use another module of the other.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output


class NoCircles(Contract):
    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:
        importers = {module: graph.find_modules_that_directly_import(module) for module in sorted(graph.modules)}
        try:
            TopologicalSorter(importers).prepare()
        except CycleError as error:
            imports = [graph.get_import_details(importer=a, imported=b)[0] for a, b in pairwise(error.args[1])]
            return ContractCheck(kept=False, metadata={"imports": imports})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check: ContractCheck) -> None:
        output.print_error("These imports make a circle:")
        for each in check.metadata["imports"]:
            output.print_error("  {importer} -> {imported} (line {line_number})".format(**each), bold=False)
