import threading

import pytest

from sparsify_plugin._runtime.workers import OutOfTimeError, Workers


def test_an_unhurried_copy_is_cancelled_with_the_original():
    workers = Workers(2, hurry_at=0)
    copy = workers.unhurried(1)
    assert workers.hurried and not copy.hurried
    assert copy.map(abs, [-1, -2]) == [1, 2]
    workers.cancelled.set()
    assert copy.hurried and copy.late
    with pytest.raises(OutOfTimeError):
        copy.map(abs, [-1])


def test_ctrl_c_ends_the_task_beside_it():
    workers, told = Workers(2), []

    def interrupted():
        while not told:
            pass
        raise KeyboardInterrupt

    def long_task():
        told.append(False)
        told[0] = workers.cancelled.wait(60)

    with pytest.raises(KeyboardInterrupt):
        workers.both(interrupted, long_task)
    assert told == [True]


def test_helper_threads_end_with_their_map_or_with_the_block_that_keeps_them():
    workers, before = Workers(3), set(threading.enumerate())
    together = threading.Barrier(3, timeout=60)
    workers.map(lambda _: together.wait(), range(3))
    assert set(threading.enumerate()) <= before
    with workers.keeping_threads():
        workers.map(lambda _: together.wait(), range(3))
        assert len(set(threading.enumerate()) - before) == 2
    assert set(threading.enumerate()) <= before
