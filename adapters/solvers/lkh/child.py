"""The call into LKH, made in a child process."""

from importlib.machinery import ExtensionFileLoader, ModuleSpec
from pathlib import Path

from ...processes.exchange import write_ints


def main(library: str) -> None:
    """Files `parameters` and `problem` in; the tour, counted from 1, out."""
    loader = ExtensionFileLoader("_elkai", library)
    module = loader.create_module(ModuleSpec("_elkai", loader, origin=library))
    loader.exec_module(module)
    texts = (Path(name).read_text("utf-8") for name in ("parameters", "problem"))
    write_ints("result", module.solve_problem(*texts))
