"""What `tsp-solve` does with a batch: solve on all cores, keep a journal, write the labels."""

import argparse
import hashlib
import math
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from sparsify_plugin._basics import (
    blaming,
    check_outputs,
    note,
    read_bytes,
    reading_options,
    task_options,
    write_files,
)
from sparsify_plugin._runtime import default_threads, progress_bar, spans
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.problem import Instance, typed_constraints
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.status import OPTIMAL

from .._process.parallel import run_tasks, threads_per_task
from ..options import SolveOptions, checked_options
from .delivery import write_failure
from .flags import FOR_ONE_INSTANCE, refuse_flags
from .journal import Answer, Journal
from .labels import check_labels_fit, labelled_batch
from .summary import json_line, solution_record, spaced

CITIES_PER_TASK = 1500  # small instances travel to a worker together


def solve_batch(
    instances: Sequence[Instance], arguments: argparse.Namespace, options: dict[str, Any]
) -> None:
    """Print a line per instance. The output appears once all are solved; until then, it resumes."""
    reason = "A tour, a graph or a proof belongs to one instance, not to a batch."
    refuse_flags(arguments, FOR_ONE_INSTANCE, reason)
    if arguments.graph.endswith(".npz"):
        raise InputError(f"{reason} Drop --graph.")
    checked_options(**options).solver.require()
    output = None if arguments.output is None else Path(arguments.output)
    typed = task_options(arguments)
    journal_path = _journal_path(output)
    if output is not None:
        check_outputs({"-o": [output, journal_path]}, [arguments.file])
        check_labels_fit(output, instances, typed)
    journal = Journal(journal_path, _digest(arguments, options))
    if journal.answers:
        note(f"Resuming: {len(journal.answers):,} instances are solved already.")

    try:
        failures = _solve_the_rest(instances, journal, arguments, options)
    except BaseException:
        if not journal.on_disk:
            _print(journal.in_order(), arguments.json, with_tours=output is not None)
        raise
    answers = journal.in_order()
    if failures:
        _print(answers, arguments.json, with_tours=output is not None and not journal.on_disk)
        kind = InputError if isinstance(failures[0], InputError) else SolverError
        raise kind(
            f"{len(instances) - len(answers):,} instances failed, so no output was written. "
            f"{failures[0]}{_where_kept(journal)}"
        )

    unwritten = None
    if output is not None:
        unwritten = write_failure(
            output, lambda: write_files({output: labelled_batch(output, instances, answers, typed)})
        )
    if unwritten is None:
        journal.discard()
    _print(answers, arguments.json, with_tours=unwritten is not None)
    if unwritten is not None:
        raise OSError(f"{unwritten} The tours are printed instead.{_where_kept(journal)}")


def _journal_path(output: Path | None) -> Path | None:
    """A pipe or a device has no journal."""
    if output is None or (output.exists() and not output.is_file()):
        return None
    return output.with_name(f"{output.name}.partial")


def _digest(arguments: argparse.Namespace, options: dict[str, Any]) -> str:
    """Of the input and of every option that can change an answer."""
    deciding = {name: options[name] for name in options if name not in ("threads", "verbose")}
    settings = (arguments.graph, deciding, task_options(arguments), reading_options(arguments))
    return hashlib.sha256(read_bytes(arguments.file) + repr(settings).encode()).hexdigest()


def _where_kept(journal: Journal) -> str:
    if not (journal.on_disk and journal.answers):
        return ""
    return f" {journal.path} keeps the solved tours, and the same command resumes from it."


def _solve_the_rest(
    instances: Sequence[Instance],
    journal: Journal,
    arguments: argparse.Namespace,
    options: dict[str, Any],
) -> list[BaseException]:
    """Add the answers that the journal lacks, and return the errors of those that failed."""
    together = max(1, CITIES_PER_TASK // instances[0].n)
    jobs, threads = _jobs_and_threads(arguments, math.ceil(len(instances) / together))
    checked = checked_options(**{**options, "threads": threads})
    solve_task = partial(_solve_all, arguments.graph, checked, task_options(arguments))
    todo = [index for index in range(len(instances)) if index not in journal.answers]
    tasks = (
        [(index, instances[index]) for index in todo[first:last]]
        for first, last in spans(len(todo), together)
    )
    failures: list[BaseException] = []
    with progress_bar("solving", len(todo)) as step:
        for task, outcome in run_tasks(solve_task, tasks, jobs, arguments.scheduler):
            results = [outcome] if isinstance(outcome, BaseException) else outcome
            failures += [each for each in results if isinstance(each, BaseException)]
            journal.add([each for each in results if isinstance(each, dict)])
            for _ in task:
                step()
    return failures


def _jobs_and_threads(arguments: argparse.Namespace, tasks: int) -> tuple[int, int | None]:
    """The processes, and the threads of each. Without `--jobs`, `--threads` counts them all."""
    jobs = arguments.jobs
    if jobs is not None and arguments.threads:
        return jobs, arguments.threads
    if jobs is None:
        jobs = 1 if arguments.scheduler else min(arguments.threads or default_threads(), tasks)
    return jobs, threads_per_task(jobs, arguments.scheduler)


def _solve_all(
    graph: str, options: SolveOptions, typed: dict[str, Any], task: list[tuple[int, Instance]]
) -> list[Answer | BaseException]:
    results: list[Answer | BaseException] = []
    for index, instance in task:
        try:
            with blaming(instance.name), redirect_stdout(sys.stderr):
                constraints = typed_constraints(instance, typed)
                solution = solve_quietly(instance, graph, options, constraints)
            results.append({"index": index, **solution_record(instance.name, solution)})
        except (InputError, SolverError) as error:
            results.append(error)
    return results


def _print(answers: list[Answer], as_json: bool, with_tours: bool) -> None:
    for answer in answers:
        words = [answer["name"], f"{answer['length']:.12g}", answer["status"]]
        if with_tours:
            words.append(spaced(answer["tour"]))
        print(json_line(answer) if as_json else "  ".join(words))
    proved = sum(answer["status"] == OPTIMAL for answer in answers)
    message = f"{proved:,} of {len(answers):,} tours are proved optimal."
    if proved < len(answers):
        message += " --certify proves the others too."
    note(message)
    if warned := [answer for answer in answers if answer["warnings"]]:
        note(f"warning: {len(warned):,} solutions have one, such as: {warned[0]['warnings'][0]}")
