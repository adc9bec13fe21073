"""Regenerate Tables 2-7 of Wang and Remmel (2018), each cell beside the published one."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparsify_plugin._basics import DEFAULT_SAMPLES, EXACT_UP_TO, new_parser, note, run_command
from sparsify_plugin.errors import InputError, SolverError

if TYPE_CHECKING:
    from ..cases.finding import Case

REFERENCE_SECONDS = 20


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("python -m evaluation.paper", __doc__)
    add = parser.add_argument
    add("folder", type=Path, help="TSPLIB instances, with their .opt.tour files")
    add("--out", type=Path, metavar="DIR", help="also write paper.csv and paper.md here")
    return parser


def _rows(case: "Case", paper: Any) -> list[dict[str, Any]]:
    from ..cases import reference
    from .cells import instance_cells

    instance = case.instance()
    samples: int | str = "all" if instance.n <= EXACT_UP_TO else DEFAULT_SAMPLES
    notes = ["exact" if samples == "all" else f"sampled, N={samples}"]
    if case.tour_file:
        tour = reference.from_file(instance, case.tour_file).tour
    else:
        tour, source, _ = reference.search_for(instance, "concorde", REFERENCE_SECONDS, 1)
        notes.append(f"reference: {source}, length {instance.tour_length(tour)}")
    cells = instance_cells(case.name, instance, tour, samples, paper)
    return [
        {"instance": case.name, "n": instance.n, **cell._asdict(), "note": "; ".join(notes)}
        for cell in cells
    ]


def _run(arguments: argparse.Namespace) -> None:
    import pandas as pd

    from sparsify_plugin._basics import write_files
    from sparsify_plugin._runtime import progress_bar

    from ..cases.finding import find_cases
    from ..tables import render
    from .cells import published
    from .summary import agreement, side_by_side

    paper, rows = published(), []
    cases = {case.name: case for case in find_cases([str(arguments.folder)])}
    names = [name for name in paper.index if name in cases]
    if arguments.out is not None:
        arguments.out.mkdir(parents=True, exist_ok=True)
    with progress_bar("instances", len(names)) as step:
        for name in names:
            try:
                rows += _rows(cases[name], paper.loc[name])
            except (InputError, SolverError) as error:
                note(f"warning: Left out {name}. {error}")
            step()
    if not rows:
        raise InputError(f"{arguments.folder} has none of the paper's instances, such as gr17.tsp.")
    cells = pd.DataFrame(rows)
    title = f"Agreement on {cells['instance'].nunique()} of the paper's {len(paper)} instances"
    tables = {**side_by_side(cells), title: agreement(cells)}
    print("\n\n".join(f"{name}\n{render(table, 'text')}" for name, table in tables.items()))
    if arguments.out is not None:
        text = "\n".join(f"## {name}\n\n{render(it, 'markdown')}\n" for name, it in tables.items())
        write_files(
            {
                arguments.out / "paper.md": text,
                arguments.out / "paper.csv": cells.to_csv(index=False),
            }
        )


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command."""
    return run_command(_parser(), _run, argv)


if __name__ == "__main__":
    raise SystemExit(main())
