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
from .own_graphs import Version, version_of
from .protocol import Settings, Side, graph_of, is_own
from .rows import ERROR, RowFile, open_rows, read_rows
from .subjects import BASELINES, RECALL

_START_AFRESH = "Use a new folder (--out), or go back to what the earlier rows used."


class _Step(NamedTuple):
    case: Case
    seed: int
    experiment: str
    side: Side
    graph_digest: str

    @property
    def key(self) -> tuple[str, int, str, str]:
        """What tells its row from all others, as `_keys` has it."""
        return self.case.name, self.seed, self.experiment, self.side.name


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

    @property
    def own_graphs(self) -> list[str]:
        """The user's."""
        return list(filter(is_own, dict.fromkeys(side.arguments["graph"] for side in self.sides)))

    def instance(self, case: Case) -> Instance:
        """The case as it is read, with the constraints on it."""
        instance = case.instance(self.reading)
        return constrained(instance, typed_constraints(instance, self.task))

    @property
    def threads(self) -> int:
        """For each run."""
        return threads_per_task(self.settings.jobs, self.scheduler)


def run_plan(plan: Plan, folder: Path, tell: Callable[[Row], None] | None = None) -> pd.DataFrame:
    """Bring the results file in `folder` up to date, and return its rows that are sure to be.

    `tell` gets each new row, in place of a progress bar.
    """
    with open_rows(folder) as rows:
        earlier = rows.earlier
        _require_same(earlier, rows.path, settings=plan.settings.text())
        if len(earlier):
            note(f"Resuming: {rows.path} already holds {len(earlier)} rows.")
        store = ReferenceStore(folder / "references")
        unusable = _prepare(plan, rows, store)
        steps = list(_steps(plan, [case for case in plan.cases if case.name not in unusable]))
        outdated = _to_be_repeated(plan, earlier, steps) | _of_edited_graphs(earlier, steps)
        kept = earlier[~outdated]
        done = set(_keys(kept))
        todo = [step for step in steps if step.key not in done]
        if todo:  # a finished comparison opens under any conditions
            _require_same(kept, rows.path, threads=plan.threads)
        if todo and plan.scheduler is None:
            _require_same(kept, rows.path, versions=versions(), machine=machine())
        rows.drop(outdated)
        for name, cause in unusable.items():
            rows.append(failed_instance(name, plan.settings, cause))
        with progress_bar(None if tell else "runs", len(todo)) as step:
            runs = _runs(plan, todo, store)
            for run, outcome in run_tasks(measure, runs, plan.settings.jobs, plan.scheduler):
                row = outcome if isinstance(outcome, dict) else failed_run(run, outcome)
                rows.append(row)
                if tell:
                    tell(row)
                step()
        return _without_unchecked(read_rows(rows.path), steps)


def _steps(plan: Plan, cases: list[Case]) -> Iterator[_Step]:
    """All the runs of the plan. A user's graph without scores cannot be cut to a density."""
    seeds = range(plan.first_seed, plan.first_seed + plan.seeds)
    for case in cases:
        own = {name: version_of(name, plan.instance(case)) for name in plan.own_graphs}
        for seed, experiment, side in product(seeds, plan.experiments, plan.sides):
            version = own.get(side.arguments["graph"], Version(is_scored=True))
            is_possible = version.is_scored or "edges_per_node" not in side.arguments
            if experiment in side.experiments and is_possible:
                yield _Step(case, seed, experiment, side, version.digest)


def _keys(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[["instance", "seed", "experiment", "method"]])


def _to_be_repeated(plan: Plan, rows: pd.DataFrame, steps: list[_Step]) -> pd.Series:
    """The rows of the plan's runs that failed, and of its instances that could not be used."""
    is_planned = _keys(rows).isin([step.key for step in steps])
    was_unusable = (rows["method"] == "") & rows["instance"].isin([c.name for c in plan.cases])
    return (rows["outcome"] == ERROR) & (is_planned | was_unusable)


def _of_edited_graphs(rows: pd.DataFrame, steps: list[_Step]) -> pd.Series:
    """All the rows of each user's graph that has changed on any instance."""
    now = {(step.side.arguments["graph"], step.case.name): step.graph_digest for step in steps}
    graphs = rows["method"].map(graph_of)
    measured = zip(graphs, rows["instance"], rows["graph_digest"], strict=True)
    edited = {graph for graph, name, then in measured if now.get((graph, name), then) != then}
    for graph in sorted(edited):
        note(f"{graph} has changed, so new rows replace its earlier ones.")
    return graphs.isin(edited)


def _without_unchecked(rows: pd.DataFrame, steps: list[_Step]) -> pd.DataFrame:
    """A user's graph may have changed on an instance where the plan does not look at it."""
    graphs = rows["method"].map(graph_of)
    checked = {(step.side.arguments["graph"], step.case.name) for step in steps}
    is_checked = pd.MultiIndex.from_arrays([graphs, rows["instance"]]).isin(checked)
    unchecked = (rows["graph_digest"] != "") & ~is_checked
    for graph in graphs[unchecked].unique():
        note(
            f"The report leaves out earlier rows of {graph}, which may have changed since. To "
            "show them, name that graph and its instances again."
        )
    return rows[~unchecked]


def _require_same(rows: pd.DataFrame, path: Path, **now: object) -> None:
    for column, value in now.items():
        others = set(rows[column].dropna()) - {value}
        if others:
            raise InputError(
                f"{path} holds rows with other {column}: {min(others)}, not {value}. "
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


def _prepare(plan: Plan, rows: RowFile, store: ReferenceStore) -> dict[str, BaseException]:
    """Make sure of a reference for each case; return the error of each case that has none."""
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
    return failed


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
    sides = [side for side in plan.sides if side.name not in BASELINES]
    first = plan.experiments[0]
    drawn = [(first, side.name) for side in sides if first in side.experiments][:1]
    if plan.own_graphs and RECALL in plan.experiments:
        drawn = [(RECALL, name) for name in plan.own_graphs]
    for case, steps in groupby(todo, key=lambda step: step.case):
        instance = plan.instance(case)
        known = _known_reference(plan, case, instance, store)
        assert known is not None
        for _, seed, experiment, side, graph_digest in steps:
            yield Run(
                case.name,
                instance,
                known,
                plan.settings,
                side,
                experiment,
                seed,
                plan.threads,
                drawn=plan.referenced
                and seed == plan.first_seed
                and (experiment, side.name) in drawn,
                graph_digest=graph_digest,
            )
