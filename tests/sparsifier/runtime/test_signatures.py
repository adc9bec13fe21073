"""Every call of a kernel is checked against its annotations, by built code and by the fallback."""

import numpy as np
import pytest

from sparsify_plugin._runtime import Array, Vector
from sparsify_plugin._runtime.kernels import package_kernels
from sparsify_plugin._runtime.signatures import Signature
from sparsify_plugin._runtime.sources import KERNEL, declarations, globals_read, is_routine
from sparsify_plugin.problem import EUCLIDEAN, Space
from sparsify_plugin.problem.distances import _measure, _measure_block

SPACE = Space(EUCLIDEAN, np.array([[0.0, 0, 0], [3, 4, 0], [6, 8, 0]]))
EDGES = np.array([[0, 1], [0, 2]], np.int32)


def read_only(array):
    view = array.view()
    view.flags.writeable = False
    return view


def unaligned(count):
    return np.zeros(8 * count + 1, np.uint8)[1:].view(np.float64)


@pytest.fixture(params=["as it runs here", "the fallback's check"])
def call(request):
    if request.param == "as it runs here":
        return lambda kernel, *arguments: kernel(*arguments)
    return lambda kernel, *arguments: Signature(kernel.__wrapped__).check(arguments)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((SPACE, EDGES.astype(np.int64), np.zeros(2)), "edges must be a 2-D array of int32"),
        ((SPACE, EDGES.astype(np.uint32), np.zeros(2)), "got a 2-D array of uint32"),
        ((SPACE, EDGES.astype(np.float32), np.zeros(2)), "got a 2-D array of float32"),
        ((SPACE, EDGES.astype(">i4"), np.zeros(2)), "edges must be a 2-D array of int32"),
        ((SPACE, EDGES.ravel(), np.zeros(2)), "got a 1-D array"),
        ((SPACE, EDGES.tolist(), np.zeros(2)), "got list"),
        ((SPACE, None, np.zeros(2)), "got NoneType"),
        ((SPACE, EDGES.T, np.zeros(2)), "edges must be contiguous"),
        ((SPACE, EDGES, np.zeros(4)[::2]), "lengths must be contiguous"),
        ((SPACE, EDGES, unaligned(2)), "lengths must be contiguous and aligned"),
        ((SPACE, EDGES, read_only(np.zeros(2))), "lengths is written to"),
        ((SPACE._replace(data=SPACE.data[::-1]), EDGES, np.zeros(2)), "space.data must be"),
        ((SPACE._replace(roads=np.zeros((2, 3))), EDGES, np.zeros(2)), "roads must hold pairs"),
        ((SPACE._replace(kind=0.5), EDGES, np.zeros(2)), "space.kind must be int"),
        ((SPACE._replace(kind=2**63), EDGES, np.zeros(2)), "space.kind must be int"),
        ((SPACE._replace(missing="1"), EDGES, np.zeros(2)), "space.missing must be float"),
        ((SPACE[:2], EDGES, np.zeros(2)), "space takes"),
        ((list(SPACE), EDGES, np.zeros(2)), "space takes"),
        ((SPACE, EDGES), "takes 3 values"),
    ],
)
def test_a_wrong_argument_is_named(call, arguments, complaint):
    with pytest.raises(TypeError, match=complaint):
        call(_measure, *arguments)


def test_what_is_only_read_may_be_read_only():
    lengths = np.zeros(2)
    _measure(SPACE._replace(data=read_only(SPACE.data)), read_only(EDGES), lengths)
    assert lengths.tolist() == [5, 10]


def test_what_is_only_read_may_lie_at_an_odd_address(call):
    data, lengths = unaligned(9).reshape(3, 3), np.zeros(2)
    data[:] = SPACE.data
    checked = call(_measure, SPACE._replace(data=data), EDGES, lengths)
    assert checked[0].data.flags.aligned if checked else lengths.tolist() == [5, 10]


def test_numpy_numbers_and_views_of_one_row_pass():
    rows = np.zeros((4, 3))
    _measure_block(SPACE._replace(missing=np.float32(9), hub=np.False_), np.int16(2), 0, rows[::9])
    assert rows[0].tolist() == [10, 5, 0]


@pytest.mark.parametrize("annotation", [None, Array, list[int], tuple[int, str]])
def test_a_vague_annotation_is_refused(annotation):
    def function(first: Vector[np.int32], second): ...

    function.__annotations__["second"] = annotation
    with pytest.raises(TypeError, match="declares second wrongly"):
        Signature(function)


def test_every_kernel_has_a_signature_and_calls_only_routines():
    kernels = package_kernels()
    assert len(kernels) > 30 and all(each.signature.fields for each in kernels)
    wrapped = {each.function for each in kernels}
    for function, declaration in declarations.items():
        assert (declaration.role == KERNEL) == (function in wrapped)
        for name, value in globals_read(function).items():
            assert is_routine(value) or getattr(value, "__wrapped__", None) not in wrapped, name
