"""The rules of the layout that the import contracts cannot express."""

import ast
from functools import cache

import pytest

from .support import ROOT

PACKAGES = [ROOT / name for name in ("sparsify_plugin", "adapters", "evaluation")]


@cache
def lines_of(path):
    return path.read_text("utf-8").splitlines()


def nodes():
    for package in PACKAGES:
        for path in package.rglob("*.py"):
            yield from ((path, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.name)
def test_a_package_has_few_loose_files(package):
    assert sum(1 for _ in package.glob("*.py")) <= 10


def test_no_c_function_is_called_as_an_attribute_of_its_library():
    """`c_function` is the way in, and it demands the types."""
    for path, node in nodes():
        if isinstance(node, ast.Attribute):
            assert not ast.unparse(node.value).startswith("ctypes.CDLL("), path
            assert not node.attr.startswith(("CCtsp", "CCutil", "CCbigguy")), path


def test_only_compiled_functions_are_exempt_from_the_complexity_check():
    for path, node in nodes():
        if isinstance(node, ast.FunctionDef) and "noqa: C901" in lines_of(path)[node.lineno - 1]:
            decorators = set(map(ast.unparse, node.decorator_list))
            assert decorators & {"kernel", "wide_kernel", "routine", "inlined"}, node.name
