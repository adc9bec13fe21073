"""Running every side on every instance, and resuming where an earlier run stopped."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from adapters._process.parallel import run_tasks, threads_per_task
from sparsify_plugin import InputError, Instance
from sparsify_plugin._basics import note
from sparsify_plugin._runtime import prepare_kernels, progress_bar
from sparsify_plugin.problem import constrained, typed_constraints

from ..cases import reference
from ..cases.finding import Case, printable
from ..cases.reference import Reference, ReferenceStore
from .machine import machine, versions
from .measure import Row, Run, failed_instance, failed_run, measure
from .protocol import ADDED_IN_FORMAT, Settings, Side
from .rows import FORMAT_VERSION, RowFile, open_rows, read_rows
from .subjects import BASELINES

_START_AFRESH = "Use a new folder (--out), or go back to what the earlier rows used."


class _Step(NamedTuple):
    case: Case
    seed: int
    experiment: str
    side: Side


@dataclass(frozen=True)
class Plan:
    """A comparison to run."""

    cases: Sequence[Case]
    sides: Sequence[Side]
    seeds: int
    settings: Settings
    scheduler: Any = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    task: Mapping[str, Any] = field(default_factory=dict)  # constraints, as typed
    only: Sequence[str] = ()  # of the settings' experiments; by default all
    first_seed: int = 0
    referenced: bool = True  # if not, lengths are measured against the best of any run

    @property
    def experiments(self) -> list[str]:
        """Those that are to be run."""
        return [name for name in self.settings.experiments if not self.only or name in self.only]

    def instance(self, case: Case) -> Instance:
        """The case as it is read, with the constraints on it."""
        instance = case.instance(self.reading)
        return constrained(instance, typed_constraints(instance, self.task))

    @property
    def threads(self) -> int:
        """For each run."""
        return threads_per_task(self.settings.jobs, self.scheduler)


def run_plan(plan: Plan, folder: Path, tell: Callable[[Row], None] | None = None) -> pd.DataFrame:
    """Add the rows that the results file in `folder` still lacks; return all its rows.

    `tell` gets each new row, in place of a progress bar.
    """
    with open_rows(folder) as rows:
        _require_same(rows, settings=plan.settings.text())
        if len(rows.earlier):
            note(f"Resuming: {rows.path} already holds {len(rows.earlier)} rows.")
        store = ReferenceStore(folder / "references")
        unreadable = set(rows.earlier.loc[rows.earlier["method"] == "", "instance"])
        if _lacking(plan, [case for case in plan.cases if case.name not in unreadable], rows):
            _require_same_conditions(rows, plan)  # a finished comparison opens under any
        todo = _lacking(plan, _prepare(plan, rows, store, unreadable), rows)
        if todo:  # an instance that was unreadable may have been mended since
            _require_same_conditions(rows, plan)
        with progress_bar(None if tell else "runs", len(todo)) as step:
            runs = _runs(plan, todo, store)
            for run, outcome in run_tasks(measure, runs, plan.settings.jobs, plan.scheduler):
                row = outcome if isinstance(outcome, dict) else failed_run(run, outcome)
                rows.append(row)
                if tell:
                    tell(row)
                step()
        return read_rows(rows.path)


def _lacking(plan: Plan, cases: list[Case], rows: RowFile) -> list[_Step]:
    """The runs that have no row yet. What a later format added is not asked of an older file."""
    keys = rows.earlier[["instance", "seed", "experiment", "method"]]
    done = set(keys.itertuples(index=False, name=None))
    version = rows.earlier["format_version"].min() if len(keys) else FORMAT_VERSION
    experiments = [name for name in plan.experiments if ADDED_IN_FORMAT.get(name, 1) <= version]
    sides = [side for side in plan.sides if side.name != "one_run" or version >= 3]
    seeds = range(plan.first_seed, plan.first_seed + plan.seeds)
    return [
        _Step(case, seed, experiment, side)
        for case, seed, experiment, side in product(cases, seeds, experiments, sides)
        if experiment in side.experiments and (case.name, seed, experiment, side.name) not in done
    ]


def _require_same_conditions(rows: RowFile, plan: Plan) -> None:
    _require_same(rows, threads=plan.threads)
    if plan.scheduler is None:
        _require_same(rows, versions=versions(), machine=machine())


def _require_same(rows: RowFile, **now: object) -> None:
    for column, value in now.items():
        others = set(rows.earlier[column].dropna()) - {value}
        if others:
            raise InputError(
                f"{rows.path} holds rows with other {column}: {min(others)}, not {value}. "
                f"{_START_AFRESH}"
            )


def _known_reference(
    plan: Plan, case: Case, instance: Instance, store: ReferenceStore
) -> Reference | None:
    """A tour that came with the instance says nothing about another task on it."""
    if not plan.task and instance.known_tour is not None:
        stored = store.get(instance)
        bound = None if stored is None else stored.lower_bound
        return Reference(instance.known_tour, reference.IN_BATCH, bound)
    if not plan.task and case.tour_file:
        return reference.from_file(instance, case.tour_file)
    if not plan.referenced:
        return Reference(np.arange(instance.n), reference.BEST_FOUND)
    return store.get(instance)


class _Wanted(NamedTuple):
    """An instance that lacks a reference, or only the bound for its `known` one."""

    case: Case
    instance: Instance
    known: Reference | None


def _search(solver: str, seconds: float, threads: int, task: _Wanted) -> Reference:
    prepare_kernels()  # where they must be compiled, that would use up the time
    found = task.known or reference.search_for(task.instance, solver, seconds, threads)
    return reference.with_bound(task.instance, found, seconds, threads)


def _prepare(plan: Plan, rows: RowFile, store: ReferenceStore, reported: set[str]) -> list[Case]:
    """Make sure of a reference for each case; return the cases that have one."""
    failed: dict[str, BaseException] = {}

    def wanted() -> Iterator[_Wanted]:
        for case in plan.cases:
            try:
                instance = plan.instance(case)
                known = _known_reference(plan, case, instance, store)
            except InputError as error:
                failed[case.name] = error
                continue
            if isinstance(case.source, Path) and not case.index:
                note(f"{printable(str(case.source))}: {instance.reading}")
            _require_unchanged(rows, case, instance, known)
            if known is None or (known.source == reference.IN_BATCH and known.lower_bound is None):
                yield _Wanted(case, instance, known)

    search = partial(_search, plan.settings.solver, plan.settings.time_limit, plan.threads)
    for task, outcome in run_tasks(search, wanted(), plan.settings.jobs, plan.scheduler):
        if isinstance(outcome, BaseException):
            failed[task.case.name] = outcome
        else:
            store.put(task.instance, outcome)
    for name, cause in failed.items():
        if name not in reported:
            rows.append(failed_instance(name, plan.settings, cause))
    return [case for case in plan.cases if case.name not in failed]


def _require_unchanged(
    rows: RowFile, case: Case, instance: Instance, known: Reference | None
) -> None:
    earlier = rows.earlier[(rows.earlier["instance"] == case.name) & (rows.earlier["method"] != "")]
    length = None if known is None else instance.tour_length(known.tour)
    same_instance = earlier["fingerprint"] == instance.fingerprint[:16]
    if not (same_instance & (earlier["reference_length"] == length)).all():
        raise InputError(
            f"{case.name} or its reference tour has changed since {rows.path} was begun. "
            f"{_START_AFRESH}"
        )


def _runs(plan: Plan, todo: list[_Step], store: ReferenceStore) -> Iterator[Run]:
    """Sides take turns within a seed, so that a drift in the machine's speed hits all alike."""
    first_of_ours = next(
        (
            side
            for side in plan.sides
            if side.name not in BASELINES and plan.experiments[0] in side.experiments
        ),
        None,
    )
    drawn = (plan.first_seed, plan.experiments[0], first_of_ours)
    for case, steps in groupby(todo, key=lambda step: step.case):
        instance = plan.instance(case)
        known = _known_reference(plan, case, instance, store)
        assert known is not None
        for _, seed, experiment, side in steps:
            yield Run(
                case.name,
                instance,
                known,
                plan.settings,
                side,
                experiment,
                seed,
                plan.threads,
                drawn=plan.referenced and (seed, experiment, side) == drawn,
            )
