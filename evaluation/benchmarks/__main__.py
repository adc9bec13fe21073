"""Run a benchmark. Keep the machine otherwise idle."""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from sparsify_plugin._basics import new_parser, run_command, write_files

from ..runs.machine import machine, versions

_MODULES = {
    "startup": "startup",
    "heuristic": "plain small one-way matrices quality asymmetric",
    "proofs": "proof-small proof-suite proof-builtin proof-public",
    "unit_square": "unit-square",
    "bounds": "bounds bounds-large bounds-limits",
    "large": "large solve-scale",
    "matrices": "matrix-limits matrix-scale preparation cliffs",
    "graphs": "recall paper-matrices cpsat lkh-alone",
    "neighbours": "neighbours",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}


def _run(arguments: argparse.Namespace) -> None:
    from ..tables import render

    for name in arguments.names:
        benchmark = getattr(import_module(f".{_HOMES[name]}", __package__), name.replace("-", "_"))
        out = arguments.out / name
        out.mkdir(parents=True, exist_ok=True)
        table = render(benchmark(arguments.tsplib, out), "markdown")
        text = f"## {name}\n\n{table}\n\n{machine()}; {versions()}\n"
        write_files({out / "table.md": text})
        print(text, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command."""
    parser = new_parser("python -m evaluation.benchmarks", __doc__)
    add = parser.add_argument
    add("names", nargs="+", choices=_HOMES, metavar="NAME", help=", ".join(_HOMES))
    add("--tsplib", type=Path, default=Path("tsplib"), metavar="DIR", help="with .opt.tour files")
    add("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    return run_command(parser, _run, argv)


if __name__ == "__main__":
    raise SystemExit(main())
