import math

import pytest

from sparsify_plugin._runtime import default_threads, processors, stream_seed


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/\n", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/a/b\n", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "400000 100000"}, 2),
        ("0::/a\n", {"other/cpu.max": "100000 100000"}, math.inf),
        (
            "5:memory:/m\n4:cpu,cpuacct:/docker/1\n",
            {"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"},
            0.5,
        ),
        ("4:cpu:/\n", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
        ("", {}, math.inf),
    ],
)
def test_a_containers_quota_is_read(tmp_path, membership, files, cores):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert processors.cpu_quota(str(tmp_path), str(tmp_path / "membership")) == cores


@pytest.mark.parametrize(
    ("quota", "variable", "threads"),
    [(math.inf, "", 64), (2.5, "", 3), (0.2, "", 1), (2, "5", 5), (2, "many", 2), (2, "0", 2)],
)
def test_threads_follow_the_quota_unless_a_variable_says(monkeypatch, quota, variable, threads):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(processors, "cpu_quota", lambda: quota)
    monkeypatch.setenv("NUMBA_NUM_THREADS", variable)
    assert default_threads() == threads


def test_streams_differ_by_seed_and_purpose():
    seeds = [0, 1, 2, 2**64, 2**64 + 1, 10**40]
    purposes = [(), (7,), (8,), (7, 8), (8, 7), (7, 0)]
    streams = {stream_seed(seed, *purpose) for seed in seeds for purpose in purposes}
    assert len(streams) == 36 and all(0 <= each < 2**62 for each in streams)
