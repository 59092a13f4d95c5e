"""The import-linter contract that keeps ROS out of the algorithms.

The built-in contracts cannot match part of a name, such as `*_node`. Only import-linter loads this
module, inside the finished environment, so it alone here goes beyond the standard library.
"""

from fnmatch import fnmatchcase
from typing import cast

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, fields, output


class RosOnlyIn(Contract):
    """Only `glue` modules import `ros` or other glue, and no `never` module counts as glue."""

    ros = fields.ListField(subfield=fields.StringField())
    glue = fields.ListField(subfield=fields.StringField())
    never = fields.ListField(subfield=fields.StringField())

    def check(self, graph: ImportGraph, verbose: bool, **_: object) -> ContractCheck:
        glue = _matching(graph, self.glue) - _matching(graph, self.never)
        ros = {name for name in _matching(graph, self.ros) if "." not in name}
        faults = [
            f"{importer} imports {imported} (line {detail['line_number']})"
            for imported in sorted(ros | glue)
            for importer in sorted(graph.find_modules_that_directly_import(imported) - glue)
            for detail in graph.get_import_details(importer=importer, imported=imported)
        ]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for fault in check.metadata["faults"]:
            output.print_error(fault)
        output.print_error("Move what needs ROS to a module named node or *_node.", bold=False)


def _matching(graph: ImportGraph, field: object) -> set[str]:
    patterns = cast(list[str], field)  # import-linter puts each field's value in its place.
    return {name for name in graph.modules if any(fnmatchcase(name, each) for each in patterns)}
