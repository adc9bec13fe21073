"""The names through which pyconcorde offers its sample data, which this package lacks."""

from typing import NoReturn

from adapters.pyconcorde.testing import NoDataError, get_dataset_path

__all__ = ["get_dataset_path", "get_solution_data"]


def get_solution_data(tspname: str) -> NoReturn:
    """pyconcorde's sample solutions are not part of this package, so this raises an error."""
    raise NoDataError(
        f"The solution of {tspname!r} comes with pyconcorde itself, not with this drop-in. "
        "Download its .opt.tour file from TSPLIB, and read that with read_tsp_tour."
    )
