"""What `tsp-solve` does with a batch: solve on all cores, keep a journal, write the labels."""

import argparse
import hashlib
import io
import json
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sparsify_plugin._basics import (
    blaming,
    note,
    read_bytes,
    reading_options,
    task_options,
    write_files,
)
from sparsify_plugin._runtime import default_threads, progress_bar, spans
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.io import batch_line
from sparsify_plugin.problem import Instance, constrained, typed_constraints

from .._process.parallel import run_tasks, threads_per_task
from ..solvers import SOLVERS
from ..solving.options import SolveOptions, checked_options
from ..solving.pipeline import solve_quietly
from ..solving.status import OPTIMAL
from ..solving.summary import solution_record
from .journal import Journal

CITIES_PER_TASK = 1500  # small instances travel together

Answer = dict[str, Any]


def solve_batch(
    instances: Sequence[Instance], arguments: argparse.Namespace, options: dict[str, Any]
) -> None:
    """Print a line per instance. The output appears once all are solved; until then, it resumes."""
    scheduler, output = arguments.scheduler, arguments.output and Path(arguments.output)
    if output and arguments.visit:
        raise InputError("A file of labels needs tours of all cities. Drop -o, or --visit.")
    files = arguments.initial_tour, arguments.safe_graph, arguments.certificate, arguments.verify
    if any(files) or arguments.graph.endswith(".npz"):
        raise InputError(
            "A tour, a graph or a proof belongs to one instance, not to a batch. Drop that option."
        )
    planar = (first := instances[0].coordinates) is not None and first.shape[1] == 2
    if output and output.suffix != ".npz" and not planar:
        raise InputError(
            "The labelled format holds points in the plane only. End the name of -o in .npz."
        )
    together = max(1, CITIES_PER_TASK // instances[0].n)
    jobs = arguments.jobs
    if jobs is None:
        jobs = (
            1
            if scheduler
            else min(arguments.threads or default_threads(), -(-len(instances) // together))
        )
    threads = (
        threads_per_task(jobs, scheduler)
        if arguments.jobs is None or not arguments.threads
        else arguments.threads
    )
    checked, typed = checked_options(**{**options, "threads": threads}), task_options(arguments)
    SOLVERS[checked.solver].library()
    same = (
        arguments.graph,
        replace(checked, threads=None, verbose=False),
        typed,
        reading_options(arguments),
    )
    about = hashlib.sha256(read_bytes(arguments.file) + repr(same).encode()).hexdigest()
    resumable = output and (output.is_file() or not output.exists())
    journal = Journal(output.with_name(f"{output.name}.partial") if resumable else None, about)
    todo = [index for index in range(len(instances)) if index not in journal.answers]
    if journal.answers:
        note(f"Resuming: {len(journal.answers):,} instances are solved already.")
    tasks = (
        [(index, instances[index]) for index in todo[slice(*span)]]
        for span in spans(len(todo), together)
    )
    failures: list[BaseException] = []
    with progress_bar("solving", len(todo)) as step:
        for task, outcome in run_tasks(
            partial(_solve_all, arguments.graph, checked, typed), tasks, jobs, scheduler
        ):
            results = [outcome] if isinstance(outcome, BaseException) else outcome
            failures += [each for each in results if isinstance(each, BaseException)]
            journal.add([each for each in results if isinstance(each, dict)])
            for _ in task:
                step()
    answers = [journal.answers[index] for index in sorted(journal.answers)]
    _print(answers, arguments.json)
    if failures:
        kind = InputError if isinstance(failures[0], InputError) else SolverError
        raise kind(
            f"{len(instances) - len(answers):,} instances failed, so no output was written. "
            f"{failures[0]}"
        )
    if output:
        write_files({output: _output(instances, answers, typed, output.suffix)})
    journal.discard()


def _solve_all(
    graph: str, options: SolveOptions, typed: dict[str, Any], task: list[tuple[int, Instance]]
) -> list[Answer | BaseException]:
    results: list[Answer | BaseException] = []
    for index, instance in task:
        try:
            with blaming(instance.name), redirect_stdout(sys.stderr):
                solution = solve_quietly(
                    instance, graph, options, typed_constraints(instance, typed)
                )
            results.append({"index": index, **solution_record(instance.name, solution)})
        except (InputError, SolverError) as error:
            results.append(error)
    return results


def _print(answers: list[Answer], as_json: bool) -> None:
    for answer in answers:
        print(
            json.dumps(answer)
            if as_json
            else f"{answer['name']}  {answer['length']:.12g}  {answer['status']}"
        )
    proved = sum(answer["status"] == OPTIMAL for answer in answers)
    advice = " --certify proves the others too." * (proved < len(answers))
    note(f"{proved:,} of {len(answers):,} tours are proved optimal.{advice}")
    if warned := [answer for answer in answers if answer["warnings"]]:
        note(f"warning: {len(warned):,} solutions have one, such as: {warned[0]['warnings'][0]}")


def _output(
    instances: Sequence[Instance], answers: list[Answer], typed: dict[str, Any], suffix: str
) -> str | bytes:
    tours = [np.array(answer["tour"]) for answer in answers]
    if suffix != ".npz":
        tasks = (
            constrained(each, typed_constraints(each, typed)._replace(revisit=False))
            for each in instances
        )
        return "".join(map(batch_line, tasks, tours))
    if len({len(tour) for tour in tours}) > 1:
        raise InputError("An .npz file needs instances of one size. End the name of -o in .txt.")
    data = [each.matrix() if each.coordinates is None else each.coordinates for each in instances]
    lengths = np.array([answer["length"] for answer in answers])
    np.savez(
        packed := io.BytesIO(),
        data=data,
        tours=tours,
        lengths=lengths.astype(float) if lengths.dtype == object else lengths,
    )
    return packed.getvalue()
