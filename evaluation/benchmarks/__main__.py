"""Run a benchmark. Keep the machine otherwise idle."""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from sparsify_plugin._basics import new_parser, note, run_command, write_files

from ..runs.machine import machine, versions
from ..tables import as_markdown

_MODULES = {
    "startup": "startup first-call commands",
    "overhead": "pools batch",
    "heuristic": "plain small loops one-way matrices quality asymmetric",
    "proofs": "proof-small proof-mid proof-large proof-public",
    "ties": "ties",
    "bounds": "bounds bounds-large bounds-limits",
    "large": "anytime large peers solve-scale limits",
    "graphs": "recall paper-matrices cpsat lkh-alone",
    "neighbours": "neighbours neighbours-batch",
    "strokes": "strokes",
    "growth": "scale sampled",
    "exact": "exact",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

# Names of earlier releases, and the benchmark that now comes nearest to each one's question
_FORMER = {
    "plain": "speed lkh generated paths",
    "one-way": "network",
    "proof-small": "proof-steps safe",
    "proof-mid": "concorde concorde-generated proof-suite",
    "proof-large": "concorde-large",
    "recall": "evolved",
    "lkh-alone": "gains",
}
_SUCCESSORS = {former: name for name, formers in _FORMER.items() for former in formers.split()}


def _run(arguments: argparse.Namespace) -> None:
    for asked in arguments.names:
        name = _SUCCESSORS.get(asked, asked)
        if name != asked:
            note(f"The benchmark {asked} has been replaced; running {name}.")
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
    listing = f"{', '.join(_HOMES)}. Former names run a successor: {', '.join(_SUCCESSORS)}."
    add("names", nargs="+", choices=[*_HOMES, *_SUCCESSORS], metavar="NAME", help=listing)
    add("--tsplib", type=Path, default=Path("tsplib"), metavar="DIR", help="with .opt.tour files")
    add("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    return run_command(parser, _run, argv)


if __name__ == "__main__":
    raise SystemExit(main())
