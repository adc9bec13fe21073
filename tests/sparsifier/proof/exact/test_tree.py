"""The list of open subproblems, which no stop may leave without half of a branch."""

import sys
from itertools import count
from types import SimpleNamespace

from sparsify_plugin.proof.exact.tree import Tree


class Node:
    lower = 0


def interrupt_at(line):
    """A trace function that presses Ctrl-C before so many lines of `_put_back` have run."""
    lines = count()

    def trace(frame, event, _):
        if frame.f_code.co_name != "_put_back":
            return None
        if event == "line" and next(lines) == line:
            raise KeyboardInterrupt
        return trace

    return trace


def test_no_thread_can_take_one_side_of_a_branch_until_the_other_is_open():
    incumbent = SimpleNamespace(stopped=False, cutoff=1, raise_lower=lambda _: None)
    earlier = sys.gettrace()
    for line in count():
        node, child = Node(), Node()
        tree = Tree(node, incumbent)
        assert tree._take() is node
        sys.settrace(interrupt_at(line))
        try:
            tree._put_back(node, [node, child])
            break
        except KeyboardInterrupt:
            assert node in tree._open
            assert child in tree._open or node in tree._taken
        finally:
            sys.settrace(earlier)
    assert line > 3 and tree._open == [node, child] and not tree._taken
