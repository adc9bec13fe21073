"""The instances of the benchmarks."""

RECALL = (
    "pr1002", "dsj1000", "vm1084", "d1291", "rl1304", "fl1400", "d1655", "u1817", "rl1889",
    "d2103", "pr2392", "pcb3038", "fnl4461", "rl5915",
)  # fmt: skip
LKH = (
    "pr1002", "vm1084", "d1291", "rl1304", "fl1400", "u1817", "rl1889", "d2103", "pr2392",
    "pcb3038",
)  # fmt: skip
CONCORDE = (
    "rd400", "d493", "u574", "rat575", "d657", "u724", "u1060", "vm1084", "pcb1173", "rl1304",
)  # fmt: skip
LARGE = ("pr2392", "pcb3038", "fnl4461", "rl5915")
GENERATED = ("clustered:500", "duplicates:500", "road:500", "nonmetric:500")
