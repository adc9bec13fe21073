"""PyLKH's `LKHProblem`."""

from adapters.solvers.libraries import require_tsplib95

require_tsplib95()

from tsplib95.fields import IntegerField, StringField  # noqa: E402
from tsplib95.models import StandardProblem  # noqa: E402


class LKHProblem(StandardProblem):  # type: ignore[misc]
    """A tsplib95 problem that knows LKH's further keywords.

    Those of vehicle routing are only kept as text, so that `solve` can say why it refuses them.

    Examples
    --------
    >>> LKHProblem.parse("TYPE : TSP\\nSCALE : 100\\nDIMENSION : 3\\n").scale
    100
    """

    scale = IntegerField("SCALE")
    salesmen = IntegerField("SALESMEN")
    vehicles = IntegerField("VEHICLES")
    distance = StringField("DISTANCE")
    service_time = StringField("SERVICE_TIME")
    service_time_section = StringField("SERVICE_TIME_SECTION")
    time_window_section = StringField("TIME_WINDOW_SECTION")
    pickup_and_delivery_section = StringField("PICKUP_AND_DELIVERY_SECTION")
