from .cycles import FrequencyGraph as FrequencyGraph
from .cycles import run_cycles as run_cycles
from .formulas import last_cycle as last_cycle
from .local import QUICK as QUICK
from .local import THOROUGH as THOROUGH
from .local import local_cycles as local_cycles
from .table import GONE as GONE
