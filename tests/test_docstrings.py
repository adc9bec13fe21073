"""Every public function and class lists its parameters, and has an example that runs."""

import doctest
import inspect
import re

import numpy as np
import pytest

import adapters
import adapters.elkai.utils
import sparsify_plugin

from .support import points, python, uniform

MODULES = [sparsify_plugin, adapters, adapters.elkai, adapters.elkai.utils, adapters.pyconcorde]
CONSTRUCTORS = "Instance.from_coordinates Instance.from_matrix Instance.from_edges Graph.from_edges"
CONSTRUCTORS += " Graph.from_scores Graph.from_neighbours"


def names_of(module):
    own = [name for name, value in vars(module).items() if inspect.getmodule(value) is module]
    return {name: getattr(module, name) for name in getattr(module, "__all__", own)}


PUBLIC = {
    f"{module.__name__}.{name}": (value, module)
    for module in (*MODULES, adapters.networkx, adapters.lkh)
    for name, value in names_of(module).items()
    if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception))
}
PUBLIC |= {
    name: (getattr(getattr(sparsify_plugin, name.split(".")[0]), name.split(".")[1]), adapters)
    for name in CONSTRUCTORS.split()
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring(name, tmp_path, monkeypatch, concorde):
    monkeypatch.chdir(tmp_path)
    value, module = PUBLIC[name]
    text = inspect.getdoc(value)
    if not inspect.isclass(value):
        listed = " ".join(re.findall(r"(?m)^\S.*", text.partition("Parameters\n")[2]))
        assert set(inspect.signature(value).parameters) - {"misplaced"} <= set(
            re.findall(r"\w+", listed)
        )
    scope = {"np": np, **names_of(sparsify_plugin), **names_of(adapters), **names_of(module)}
    example = doctest.DocTestParser().get_doctest(text, scope, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_lazy_names_are_listed():
    script = "import adapters as a, sparsify_plugin as s; print(*dir(a), *dir(s))"
    assert {"solve", "elkai", "sparsify", "Graph"} <= set(python("-c", script).stdout.split())


@pytest.mark.parametrize("call", ["sparsify", "load", "load_many", "lower_bound", "safe_graph"])
@pytest.mark.parametrize("source", [points(5), uniform(5)])
def test_a_misplaced_option_gets_our_own_error(call, source):
    function = getattr(sparsify_plugin, call, adapters.safe_graph)
    with pytest.raises(adapters.InputError, match="no option 'colour'"):
        function(source, colour=1)
    if call != "safe_graph":
        with pytest.raises(adapters.InputError, match="closed is an option of solve"):
            function(source, closed=False)
