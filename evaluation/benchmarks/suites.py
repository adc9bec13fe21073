"""The instances of the benchmarks."""

RECALL = (
    "pr1002", "dsj1000", "vm1084", "d1291", "rl1304", "fl1400", "d1655", "u1817", "rl1889",
    "d2103", "pr2392", "pcb3038", "fnl4461", "rl5915",
)  # fmt: skip
LARGE_PROOFS = (
    "pr1002", "u1060", "vm1084", "pcb1173", "rl1304", "nrw1379", "u1432", "d1655", "vm1748",
    "pr2392",
)  # fmt: skip
# Optimal lengths, from TSPLIB95 (G. Reinelt)
LARGEST = {
    "rl11849": 923288, "usa13509": 19982859, "d18512": 645238, "pla33810": 66048945,
    "pla85900": 142382641,
}  # fmt: skip

FRESH = 4000  # the first seed of every benchmark; docs/benchmarks.md says which are untuned
