"""`gofer compile`, which is all the set-up that an installed Gofer gets."""

import json
import subprocess
import sys

import numba
import pytest

from gofer_core.kernels import inner

# Whatever has a kernel is found here by importing everything, and there by reading the sources.
CHECK = """
import importlib, json, pkgutil
from ament_index_python import get_resources
from numba.core.dispatcher import Dispatcher
misses = {}
for name in get_resources("packages"):
    if name.startswith("gofer_") and name != "gofer_msgs":
        for found in pkgutil.walk_packages(importlib.import_module(name).__path__, name + "."):
            if ".benchmarks." in found.name or found.name.endswith(("__main__", ".launching")):
                continue  # they need packages that may be absent
            for each in vars(importlib.import_module(found.name)).values():
                if isinstance(each, Dispatcher):
                    module = each.py_func.__module__
                    misses[module] = misses.get(module, 0) + len(each.stats.cache_misses)
print(json.dumps(misses))
"""


def test_after_it_no_kernel_is_left_to_compile(gofer):
    status, report = gofer("compile")
    assert status == 0
    misses = json.loads(subprocess.check_output([sys.executable, "-c", CHECK]))
    assert "gofer_planning.search" in misses
    assert set(misses) <= set(report["modules"])
    assert not any(misses.values())


def test_an_inner_kernel_has_its_stated_types_and_cannot_start_a_compilation_itself():
    @inner
    def fourfold(number: float) -> float:
        return number * 4

    with pytest.raises(TypeError, match="not callable"):
        fourfold(1.0)
    assert numba.njit(lambda: fourfold(2**62))() == 2.0**64  # as an integer it would overflow
