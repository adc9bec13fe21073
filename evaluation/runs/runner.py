"""Running every side on every instance, and resuming where an earlier run stopped."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from adapters._process.parallel import run_tasks, threads_per_task
from sparsify_plugin import InputError, Instance
from sparsify_plugin._basics import note
from sparsify_plugin._runtime import progress_bar
from sparsify_plugin.problem import constrained, typed_constraints

from ..cases import reference
from ..cases.finding import Case, printable
from ..cases.reference import Reference, ReferenceStore
from .machine import machine, versions
from .measure import Run, failed_instance, failed_run, measure, warm_up
from .protocol import ADDED_IN_FORMAT, BASELINES, Settings, Side
from .rows import RowFile, open_rows, read_rows

_Step = tuple[Case, int, str, Side]  # with the seed and the experiment
_START_AFRESH = "Use a new folder (--out), or go back to what the earlier rows used."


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
        return [name for name in self.settings.experiments if name in (self.only or [name])]

    def instance(self, case: Case) -> Instance:
        """The case as it is read, with the constraints on it."""
        instance = case.instance(self.reading)
        return constrained(instance, typed_constraints(instance, self.task))

    @property
    def threads(self) -> int:
        """For each run."""
        return threads_per_task(self.settings.jobs, self.scheduler)


def run_plan(plan: Plan, folder: Path) -> pd.DataFrame:
    """Add the rows that the results file in `folder` still lacks; return all its rows."""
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
        with progress_bar("runs", len(todo)) as step:
            runs = _runs(plan, todo, store)
            for run, outcome in run_tasks(measure, runs, plan.settings.jobs, plan.scheduler):
                rows.append(outcome if isinstance(outcome, dict) else failed_run(run, outcome))
                step()
        return read_rows(rows.path)


def _lacking(plan: Plan, cases: list[Case], rows: RowFile) -> list[_Step]:
    done = set(rows.earlier[["instance", "seed", "experiment", "method"]].itertuples(False, None))
    version = rows.earlier["format_version"].min()  # an older comparison stays finished
    experiments = [name for name in plan.experiments if not ADDED_IN_FORMAT.get(name, 0) > version]
    sides = [side for side in plan.sides if not (side.name == "one_run" and version < 3)]
    every = product(cases, range(plan.first_seed, plan.first_seed + plan.seeds), experiments, sides)
    return [
        step
        for step in every
        if (step[0].name, *step[1:3], step[3].name) not in done and step[2] in step[3].experiments
    ]


def _require_same_conditions(rows: RowFile, plan: Plan) -> None:
    _require_same(rows, threads=plan.threads)
    if plan.scheduler is None:
        _require_same(rows, versions=versions(), machine=machine())


def _require_same(rows: RowFile, **now: object) -> None:
    for column, value in now.items():
        for earlier in set(rows.earlier[column].dropna()) - {value}:
            raise InputError(
                f"{rows.path} holds rows with other {column}: {earlier}, not {value}. "
                f"{_START_AFRESH}"
            )


def _known_reference(
    plan: Plan, case: Case, instance: Instance, store: ReferenceStore
) -> Reference | None:
    """A tour that came with the instance says nothing about another task on it."""
    if not plan.task and instance.known_tour is not None:
        return Reference(instance.known_tour, reference.IN_BATCH)
    if not plan.task and case.tour_file:
        return reference.from_file(instance, case.tour_file)
    return (
        store.get(instance)
        if plan.referenced
        else Reference(np.arange(instance.n), reference.BEST_FOUND)
    )


@dataclass(frozen=True)
class _Wanted:
    case: Case
    instance: Instance


def _search(solver: str, seconds: float, threads: int, task: _Wanted) -> Reference:
    warm_up(solver, "auto")
    return reference.search_for(task.instance, solver, seconds, threads)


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
            if known is None:
                yield _Wanted(case, instance)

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
    if (earlier["fingerprint"] != instance.fingerprint[:16]).any() or (
        earlier["reference_length"] != length
    ).any():
        raise InputError(
            f"{case.name} or its reference tour has changed since {rows.path} was begun. "
            f"{_START_AFRESH}"
        )


def _runs(plan: Plan, todo: list[_Step], store: ReferenceStore) -> Iterator[Run]:
    """Sides take turns within a seed, so that a drift in the machine's speed hits all alike."""
    loaded, mapped = None, next((s for s in plan.sides if s.name not in BASELINES), None)
    for case, seed, experiment, side in todo:
        if case is not loaded:
            loaded, instance = case, plan.instance(case)
            known = _known_reference(plan, case, instance, store)
        assert known is not None
        first = (seed, experiment, side) == (plan.first_seed, plan.experiments[0], mapped)
        yield Run(
            case.name,
            instance,
            known,
            plan.settings,
            side,
            experiment,
            seed,
            plan.threads,
            first and plan.referenced,
        )
