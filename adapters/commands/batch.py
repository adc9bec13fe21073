"""What `tsp-solve` does with a batch: solve on all cores, keep a journal, write the labels."""

import argparse
import hashlib
import math
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from sparsify_plugin._basics import (
    blaming,
    check_outputs,
    note,
    read_bytes,
    reading_options,
    refuse_flags,
    task_options,
    write_failures,
    write_files,
)
from sparsify_plugin._runtime import default_threads, progress_bar, spans
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.problem import Instance, feasible_length, typed_constraints
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.status import OPTIMAL

from .._process.parallel import run_tasks, threads_per_task
from ..options import SolveOptions, checked_options
from . import FOR_ONE_INSTANCE
from .batch_summary import print_answers, tell_beaten, tell_proved
from .journal import Answer, Journal
from .labels import check_labels_fit, labelled_files, proofs_file, stored_answers
from .summary import solution_record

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
        outputs = dict.fromkeys([output, journal_path, journal_path and proofs_file(output)])
        check_outputs({"-o": list(outputs)}, [arguments.file])
        check_labels_fit(output, instances, typed)
    asked = _asked(arguments, options)
    given = _given_lengths(instances, typed)
    journal = Journal(journal_path, _digest(arguments))
    converted = _take_earlier_answers(instances, given, journal, arguments, asked)

    def to_do() -> list[int]:
        indices = (index for index in range(len(instances)) if index not in converted)
        return [i for i in indices if not _is_settled(journal.answers.get(i), asked, arguments.gap)]

    if settled := len(instances) - len(to_do()):
        verb = "Converting" if len(converted) == settled else "Resuming"
        note(f"{verb}: {settled:,} of {len(instances):,} instances are solved already.")
    try:
        failures = _solve_the_rest(instances, to_do(), given, journal, arguments, options)
    except BaseException:
        if not journal.on_disk:
            print_answers(journal.in_order(), arguments.json, with_tours=output is not None)
        done = len(instances) - len(to_do())
        note(f"{done:,} of {len(instances):,} instances are solved.{_where_kept(journal)}")
        raise
    if failures:
        with_tours = output is not None and not journal.on_disk
        print_answers(journal.in_order(), arguments.json, with_tours)
        kind = InputError if isinstance(failures[0], InputError) else SolverError
        raise kind(
            f"{len(to_do()):,} instances failed, so no output was written. "
            f"{failures[0]}{_where_kept(journal)}"
        )
    judged = {index: length for index, length in given.items() if index not in converted}
    _deliver(instances, judged, journal, arguments)


def _deliver(
    instances: Sequence[Instance],
    given: dict[int, float],
    journal: Journal,
    arguments: argparse.Namespace,
) -> None:
    """Write the labels, and say what they are worth."""
    answers = journal.in_order()
    for index, length in given.items():
        answers[index]["given_length"] = length
    output = None if arguments.output is None else Path(arguments.output)
    unwritten = []
    if output is not None:
        files = labelled_files(output, instances, answers, task_options(arguments))
        unwritten = write_failures(output, lambda: write_files(files))
    if not unwritten:
        journal.discard()
    print_answers(answers, arguments.json, with_tours=bool(unwritten))
    tell_beaten(answers)
    tell_proved(answers, arguments, output if journal.path and not unwritten else None)
    if unwritten:
        raise OSError(f"{unwritten[0]} The tours are printed instead.{_where_kept(journal)}")


def _asked(arguments: argparse.Namespace, options: dict[str, Any]) -> str:
    """The options that the user gave and that can change an answer, as one text."""
    deciding = {**options, "solver": arguments.solver, "seed": arguments.seed or None}
    deciding["graph"] = None if arguments.graph == "auto" else arguments.graph
    return " ".join(
        f"{name}={value!a}"
        for name, value in deciding.items()
        if name not in ("threads", "verbose") and value is not None and value is not False
    )


def _is_settled(answer: Answer | None, asked: str, gap: float | None) -> bool:
    """Whether it is proved as far as was asked, or these very options have had their try."""
    if answer is None:
        return False
    within_gap = gap is not None and answer["gap"] is not None and answer["gap"] <= gap
    return answer["status"] == OPTIMAL or within_gap or answer["options"] == asked


def _given_lengths(instances: Sequence[Instance], typed: dict[str, Any]) -> dict[int, float]:
    """Of the tours that the input came with. They say nothing about another task."""
    lengths = {
        index: feasible_length(instance, instance.known_tour)
        for index, instance in enumerate(() if typed else instances)
        if instance.known_tour is not None
    }
    return {index: length for index, length in lengths.items() if length < math.inf}


def _take_earlier_answers(
    instances: Sequence[Instance],
    given: dict[int, float],
    journal: Journal,
    arguments: argparse.Namespace,
    asked: str,
) -> set[int]:
    """Those in the input, and in the output as text or as arrays. Return which to convert only.

    Without options, those are the labels in another file, whatever options made them.
    """
    output = None if arguments.output is None else Path(arguments.output)
    paths = [Path(arguments.file)]
    if output is not None:
        paths += [output, output.with_suffix(".txt"), output.with_suffix(".npz")]
    converted = set()
    for path in dict.fromkeys(paths):
        for index, answer in stored_answers(path, instances, task_options(arguments)).items():
            if answer["length"] <= given.get(index, math.inf):
                journal.remember(answer)
                if not asked and path != output:
                    converted.add(index)
    return converted


def _journal_path(output: Path | None) -> Path | None:
    """A pipe or a device has no journal."""
    if output is None or (output.exists() and not output.is_file()):
        return None
    return output.with_name(f"{output.name}.partial")


def _digest(arguments: argparse.Namespace) -> str:
    """Of the input, and of the options that make the tasks of it."""
    settings = (task_options(arguments), reading_options(arguments))
    return hashlib.sha256(read_bytes(arguments.file) + repr(settings).encode()).hexdigest()


def _where_kept(journal: Journal) -> str:
    if journal.path is None:
        return " With -o FILE, a batch can be resumed."
    if not (journal.on_disk and journal.answers):
        return ""
    return f" {journal.path} keeps the solved tours, and the same command resumes from it."


class _Job(NamedTuple):
    """One instance, on its way to a worker."""

    place: int
    instance: Instance
    start: Any  # the best tour so far, or None
    lower_bound: float | None


def _solve_the_rest(
    instances: Sequence[Instance],
    todo: list[int],
    given: dict[int, float],
    journal: Journal,
    arguments: argparse.Namespace,
    options: dict[str, Any],
) -> list[BaseException]:
    """Add these answers to the journal, and return the errors of those that failed."""

    def job(index: int) -> _Job:
        instance, earlier = instances[index], journal.answers.get(index)
        if earlier is not None:
            return _Job(index, instance, earlier["tour"], earlier["lower_bound"])
        return _Job(index, instance, instance.known_tour if index in given else None, None)

    are_hard = all(index in journal.answers for index in todo)  # each has withstood one try
    pieces = spans(len(todo), 1 if are_hard else max(1, CITIES_PER_TASK // instances[0].n))
    jobs, threads = _jobs_and_threads(arguments, max(1, len(pieces)))
    checked = checked_options(**{**options, "threads": threads})
    solve_task = partial(_solve_all, arguments.graph, checked, task_options(arguments))
    tasks = ([job(index) for index in todo[first:last]] for first, last in pieces)
    asked = _asked(arguments, options)
    failures: list[BaseException] = []
    with progress_bar("solving", len(todo)) as step:
        for task, outcome in run_tasks(solve_task, tasks, jobs, arguments.scheduler):
            results = [outcome] if isinstance(outcome, BaseException) else outcome
            failures += [each for each in results if isinstance(each, BaseException)]
            journal.add([{**each, "options": asked} for each in results if isinstance(each, dict)])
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
    graph: str, options: SolveOptions, typed: dict[str, Any], task: list[_Job]
) -> list[Answer | BaseException]:
    results: list[Answer | BaseException] = []
    for index, instance, start, earlier_bound in task:
        try:
            with blaming(instance.name), redirect_stdout(sys.stderr):
                constraints = typed_constraints(instance, typed)
                initial = None if start is None else {"numbers": start}
                solution = solve_quietly(instance, graph, options, constraints, initial)
        except (InputError, SolverError) as error:
            results.append(error)
            continue
        bounds = [bound for bound in (solution.lower_bound, earlier_bound) if bound is not None]
        solution = replace(solution, lower_bound=max(bounds, default=None))
        results.append({"index": index, **solution_record(instance.name, solution)})
    return results
