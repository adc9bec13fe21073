"""The names through which pyconcorde offers its sample data, which this package lacks."""

from typing import NoReturn

from adapters.pyconcorde import testing


def get_dataset_path(tspname: str) -> NoReturn:
    """pyconcorde's sample files are not part of this package, so this raises an error."""
    testing.get_dataset_path(tspname)


def get_solution_data(tspname: str) -> NoReturn:
    """pyconcorde's sample solutions are not part of this package, so this raises an error."""
    raise testing.NoDataError(
        f"The solution of {tspname!r} comes with pyconcorde itself, not with this drop-in. "
        "Download its .opt.tour file from TSPLIB, and read that with read_tsp_tour."
    )
