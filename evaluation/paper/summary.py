"""The regenerated tables as text, and how well they agree with the paper."""

import pandas as pd

from ..tables import Table, share

TITLES = {
    2: "edges and lost optimal edges per cycle, small instances",
    3: "edges and lost optimal edges per cycle, medium instances",
    4: "edges and lost optimal edges per cycle, large instances",
    5: "the sparsest graph that loses one edge at most",
    6: "the stop cycle",
    7: "the cycle after it",
}


def side_by_side(cells: pd.DataFrame) -> dict[str, Table]:
    """Each table, with every cell as `ours (paper)`."""
    tables: dict[str, Table] = {}
    for number, table in cells.groupby("table"):
        cycles, rows = sorted(set(table["cycle"]) - {0}), []
        for (name, note), own in table.groupby(["instance", "note"], sort=False):
            row = {"instance": name, **{f"k={cycle}": "" for cycle in cycles}}
            for cycle, pair in own[own["cycle"] > 0].groupby("cycle"):
                ours, paper = (
                    "/".join(f"{v:.0f}" for v in pair[side]) for side in ("ours", "paper")
                )
                row[f"k={cycle}"] = f"{ours} ({paper})"
            for cell in own[own["cycle"] == 0].itertuples():
                row[cell.figure] = f"{cell.ours:g} ({cell.paper:g})"
            rows.append(row | {"note": note})
        tables[f"Table {number}: {TITLES[number]}; ours (paper)"] = rows
    return tables


def agreement(cells: pd.DataFrame) -> Table:
    """One line per kind of figure."""

    def pick(tables: tuple[int, ...], figure: str) -> pd.DataFrame:
        return cells[cells["table"].isin(tables) & (cells["figure"] == figure)]

    def within(chosen: pd.DataFrame, fraction: float) -> str:
        return share((chosen["ours"] - chosen["paper"]).abs() <= fraction * chosen["paper"])

    def totals(chosen: pd.DataFrame) -> str:
        return f"{chosen['ours'].sum():.0f} (paper: {chosen['paper'].sum():.0f})"

    lost, at_stop = pick((2, 3, 4), "lost"), pick((6,), "lost")
    stop = lost["instance"].map(pick((6,), "k").set_index("instance")["paper"])
    lines = {
        "Tables 2-4: edges within 3%": within(pick((2, 3, 4), "edges"), 0.03),
        "Tables 2-4: lost edges up to the stop cycle": totals(lost[lost["cycle"] <= stop]),
        "Tables 2-4: lost edges past the stop cycle": totals(lost[lost["cycle"] > stop]),
        "Table 5: same cycle": within(pick((5,), "k"), 0),
        "Table 6: same stop cycle": within(pick((6,), "k"), 0),
        "Table 6: edges per node within 3%": within(pick((6,), "c"), 0.03),
        "Table 6: no more lost than the paper, or one": share(
            at_stop["ours"] <= at_stop["paper"].clip(lower=1)
        ),
        "Table 6: edges below 3 within 10%": within(pick((6,), "below_3"), 0.1),
        "Table 7: edges below 3 within 10%": within(pick((7,), "below_3"), 0.1),
        "Table 7: lost edges": totals(pick((7,), "lost")),
    }
    return [{"figure": figure, "agreement": value} for figure, value in lines.items()]
