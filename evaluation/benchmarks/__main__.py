"""Run a benchmark. Keep the machine otherwise idle."""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from sparsify_plugin.basics import new_parser, run_command, write_files

from ..runs.machine import machine, versions
from ..tables import as_markdown

_HOMES = {
    "recall": "recall", "lkh": "solvers", "concorde": "solvers", "concorde-generated": "solvers",
    "concorde-large": "solvers", "scale": "growth", "sampled": "growth", "exact": "exact",
    "commands": "overhead", "small": "overhead",
}  # fmt: skip


def _run(arguments: argparse.Namespace) -> None:
    for name in arguments.names:
        benchmark = getattr(import_module(f".{_HOMES[name]}", __package__), name.replace("-", "_"))
        out = arguments.out / name
        out.mkdir(parents=True, exist_ok=True)
        table = as_markdown(benchmark(arguments.tsplib, out))
        text = f"## {name}\n\n{table}\n\n{machine()}; {versions()}\n"
        write_files({out / "table.md": text})
        print(text, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command."""
    parser = new_parser("python -m evaluation.benchmarks", __doc__)
    add = parser.add_argument
    add("names", nargs="+", choices=list(_HOMES), metavar="NAME", help=", ".join(_HOMES))
    add("--tsplib", type=Path, default=Path("tsplib"), metavar="DIR", help="with .opt.tour files")
    add("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    return run_command(parser, _run, argv)


if __name__ == "__main__":
    raise SystemExit(main())
