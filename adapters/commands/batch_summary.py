"""What `tsp-solve` says about a batch: a line for each instance, and what its labels are worth."""

import argparse
from pathlib import Path
from statistics import fmean

from sparsify_plugin._basics import note
from sparsify_plugin.solving.solution import relative_gap
from sparsify_plugin.solving.status import OPTIMAL

from .journal import Answer
from .labels import proofs_file
from .summary import json_line, spaced

MOST_NAMED = 30  # unproved instances
NOISE = 1e-9  # a share of a length; a tour that is no more than this longer is as good


def print_answers(answers: list[Answer], as_json: bool, with_tours: bool) -> None:
    """One line for each."""
    for answer in answers:
        words = [answer["name"], f"{answer['length']:.12g}", answer["status"]]
        if with_tours:
            words.append(spaced(answer["tour"]))
        print(json_line(answer) if as_json else "  ".join(words))
    if warned := [answer for answer in answers if answer["warnings"]]:
        note(f"warning: {len(warned):,} solutions have one, such as: {warned[0]['warnings'][0]}")


def tell_beaten(answers: list[Answer], given: dict[int, float]) -> None:
    """`given` has the length of each tour that the input came with."""
    excesses = [relative_gap(length, answers[index]["length"]) for index, length in given.items()]
    beaten = [excess for excess in excesses if excess > NOISE]
    if beaten:
        note(
            f"{len(beaten):,} of the {len(given):,} given tours were beaten. They were "
            f"{fmean(beaten):.3%} too long on average, and {max(beaten):.3%} at most."
        )
    elif given:
        note(f"None of the {len(given):,} given tours was beaten.")


def tell_proved(answers: list[Answer], arguments: argparse.Namespace, written: Path | None) -> None:
    """How many tours are proved, which are not, and what would prove those."""
    unproved = [answer for answer in answers if answer["status"] != OPTIMAL]
    note(f"{len(answers) - len(unproved):,} of {len(answers):,} tours are proved optimal.")
    if not unproved:
        return
    names = [answer["name"] for answer in unproved[:MOST_NAMED]]
    names += ["..."] * (len(unproved) > MOST_NAMED)
    note(f"Not proved ({len(unproved):,}): {', '.join(names)}.")
    gaps = [answer["gap"] for answer in unproved]
    if None not in gaps:
        note(f"Those are at most {max(gaps):.3%} above optimal.")
    if not arguments.certify:
        remedy = "with --certify" if arguments.gap is None else "with --certify in place of --gap"
    elif arguments.time_limit is not None:
        remedy = "with a longer --time-limit, or with none"
    else:
        remedy = "with --solver concorde, and without --gap"
    note(f"To prove them, repeat the command {remedy}.")
    if written is not None:
        note(f"It will work on those alone, which {proofs_file(written)} records.")
