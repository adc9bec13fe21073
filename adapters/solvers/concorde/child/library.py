"""Concorde's functions with their types, and the two structs that the driver looks into."""

import ctypes
from ctypes import POINTER, byref, c_double, c_int, c_void_p
from typing import Any

from ...._process.exchange import c_function

_KINDS = {"i": c_int, "d": c_double, "p": c_void_p, "b": ctypes.c_uint64, "v": None}
# result: arguments. A `b` is one of Concorde's 64-bit fixed-point numbers.
_SIGNATURES = {
    "CCbigguy_bigguytod": "d:b",
    "CCtsp_bb_init_lp": "i:ppiippdpip",
    "CCtsp_bb_splitprob": "i:piippdppiippppip",
    "CCtsp_call_x_heuristic": "i:pppip",
    "CCtsp_cutselect_set_tols": "i:ppii",
    "CCtsp_cutting_loop": "i:ppiip",
    "CCtsp_eliminate_variables": "i:pii",
    "CCtsp_exact_dual": "i:p",
    "CCtsp_exact_price": "i:ppiii",
    "CCtsp_find_branch": "i:pippppiii",
    "CCtsp_free_tsp_lp_struct": "v:p",
    "CCtsp_init_cutpool": "i:ppp",
    "CCtsp_init_cutselect": "v:p",
    "CCtsp_init_lp": "i:ppipipippippipdppip",
    "CCtsp_pricing_loop": "i:ppip",
    "CCtsp_prob_file_delete": "i:pi",
    "CCtsp_solve_dat": "i:ippppppppppip",
    "CCtsp_verify_infeasible_lp": "i:ppi",
    "CCtsp_verify_lp_prune": "i:ppi",
    "CCtsp_write_probfile_id": "i:p",
    "CCutil_dat_edgelen": "i:iip",
    "CCutil_datagroup_perm": "i:ipp",
    "CCutil_gettsplib": "i:ppp",
    "CCutil_graph2dat_sparse": "i:iippip",
    "CCutil_sprand": "v:ip",
}
OPAQUE_BYTES = 4096  # room for a struct that is not looked into
INFEASIBLE = 2  # a return code


class Library:
    """The functions of `_SIGNATURES`, called by name."""

    def __init__(self, path: str) -> None:
        self._library = ctypes.CDLL(path)
        self._functions: dict[str, Any] = {}

    def __call__(self, name: str, *arguments: Any) -> Any:
        if name not in self._functions:
            types = (_KINDS[letter] for letter in _SIGNATURES[name].replace(":", ""))
            self._functions[name] = c_function(self._library, name, *types)
        return self._functions[name](*arguments)

    def must(self, name: str, *arguments: Any, allowed: int = 0) -> int:
        """Call a function that returns an error code, and raise unless that is 0 or `allowed`."""
        if (code := self(name, *arguments)) not in (0, allowed):
            raise RuntimeError(f"{name} returned error code {code}")
        return int(code)

    def flush(self) -> None:
        """Write out what the C streams hold."""
        c_function(ctypes.CDLL(None), "fflush", c_int, c_void_p)(None)


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class CutSelect(ctypes.Structure):
    """`CCtsp_cutselect` on 64-bit systems, and a guard behind it."""

    _fields_ = (
        *_fields(c_int, "cutpool remotepool"),
        ("remotehost", c_void_p),
        *_fields(c_int, "remoteport domboss"),
        ("dombosshost", c_void_p),
        *_fields(c_int, "connect segments exactsubtour blockcombs growcombs prclique tighten_lp"),
        *_fields(c_int, "teething_lp cliquetree_lp tighten_pool decker_lp decker_pool star_lp"),
        *_fields(c_int, "star_pool handling_lp handling_pool maxchunksize filecuts"),
        ("filecutname", c_void_p),
        *_fields(c_int, "teething_pool fastblossom ghfastblossom exactblossom consecutiveones"),
        *_fields(c_int, "dominos shrunk_dominos necklace usetighten extra_connect"),
        *_fields(c_double, "nexttol roundtol"),
        ("fastcuts", c_int),
        ("guard", c_int * 256),
    )


class Lp(ctypes.Structure):
    """The start of `CCtsp_lp` on 64-bit systems."""

    _fields_ = (
        ("ncount", c_int),
        ("graph_and_cuts", c_int * 41),
        *_fields(c_void_p, "pool remotepool dominopool lp perm dat"),
        ("fullcount", c_int),
        ("fulladj", c_void_p),
        ("fulladjspace", c_void_p),
        ("nfixededges", c_int),
        ("fixededges", POINTER(c_int)),
        ("sparsifier", c_void_p),
        *_fields(c_int, "edge_life cut_life"),
        *_fields(c_void_p, "problabel probloc"),
        *_fields(c_int, "id parent_id root"),
        *_fields(c_double, "upperbound lowerbound"),
        ("exact_lowerbound", ctypes.c_uint64),
    )


def default_cuts(cc: Library) -> CutSelect:
    """Concorde's own choice of cuts, once its struct has proved to be laid out as expected."""
    cuts = CutSelect()
    ctypes.memset(byref(cuts), 0xFF, ctypes.sizeof(cuts))
    cc("CCtsp_init_cutselect", byref(cuts))
    ones = cuts.cutpool, cuts.connect, cuts.handling_lp, cuts.fastblossom, cuts.consecutiveones
    zeros = cuts.remotepool, cuts.domboss, cuts.nexttol, cuts.roundtol, cuts.fastcuts
    require_layout(
        set(ones) == {1} and not any(zeros) and cuts.maxchunksize == 16 and set(cuts.guard) == {-1}
    )
    return cuts


def require_layout(as_expected: bool) -> None:
    """Give up on the driver; the caller then makes the plain call."""
    if not as_expected:
        raise RuntimeError("This build of Concorde lays its structs out in another way")
