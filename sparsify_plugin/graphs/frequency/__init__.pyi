from .cycles import FrequencyGraph as FrequencyGraph
from .cycles import run_cycles as run_cycles
from .formulas import last_cycle as last_cycle
from .table import GONE as GONE
