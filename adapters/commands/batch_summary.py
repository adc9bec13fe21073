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
        if _excess(answer) > NOISE:
            words.append(f"(given: {answer['given_length']:.12g}, {_excess(answer):.3%} longer)")
        if with_tours:
            words.append(spaced(answer["tour"]))
        print(json_line(answer) if as_json else "  ".join(words))
    if warned := [answer for answer in answers if answer["warnings"]]:
        name, message = warned[0]["name"], warned[0]["warnings"][0]
        message = message.replace("time_limit", "--time-limit")
        note(f"warning: {len(warned):,} of {len(answers):,} have a warning. {name}: {message}")


def _excess(answer: Answer) -> float:
    """Of the tour that the input came with, if any."""
    length: float = answer["length"]
    return relative_gap(answer.get("given_length", length), length)


def tell_beaten(answers: list[Answer]) -> None:
    """How many of the tours that the input came with were too long."""
    given = [_excess(answer) for answer in answers if "given_length" in answer]
    beaten = [excess for excess in given if excess > NOISE]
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
