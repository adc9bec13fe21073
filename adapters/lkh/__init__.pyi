from . import problems as problems
from .calls import NoToursException as NoToursException
from .calls import solve as solve
from .problems import LKHProblem as LKHProblem
