"""The function through which Python calls a kernel, written in LLVM's language.

A library exports `make_entry(helpers)` under the kernel's symbol. It returns a built-in Python
function of one tuple: the kernel's arguments. That function checks each against its declared type,
releases the GIL, calls the kernel, and returns its result as Python numbers.

`helpers` is (numpy.ndarray, reject, fail). `reject(arguments)` is called if a check fails, and
`fail(pickled_error)` if the kernel raises; both raise in their turn.

It uses only Python's stable ABI, and the fields of NumPy's structs that NumPy 2 keeps in place.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.np.arrayobj import populate_array

from .._runtime.jit import numba_type
from .._runtime.kernels import Kernel
from .._runtime.signatures import ArrayType, NumberType, TupleType, Type

BYTE, INT, WORD, DOUBLE = ir.IntType(8), ir.IntType(32), ir.IntType(64), ir.DoubleType()
POINTER = BYTE.as_pointer()
NULL = POINTER(None)

NDARRAY, REJECT, FAIL = range(3)  # the helpers
METH_O = 0x8  # Python's flag for a function of one argument

# Offsets in bytes, within any object, an array and a dtype
OBJECT_TYPE = 8
ARRAY_DATA, ARRAY_NDIM, ARRAY_SHAPE, ARRAY_DTYPE, ARRAY_FLAGS = 16, 24, 32, 56, 64
DTYPE_KIND, DTYPE_BYTE_ORDER, DTYPE_SIZE = 24, 26, 40
CONTIGUOUS, ALIGNED, WRITEABLE = 0x1, 0x100, 0x400


def entry_module(kernel: Kernel, compiled: Any) -> Any:
    """A module with `make_entry`, for numba's result of compiling `kernel`."""
    context = compiled.target_context
    module = context.create_module("entry")
    entry = ir.Function(module, ir.FunctionType(POINTER, [POINTER, POINTER]), "entry")
    _EntryWriter(context, entry).write(kernel, compiled)

    name = context.insert_const_string(module, kernel.function.__name__)
    fields = [name, entry.bitcast(POINTER), INT(METH_O), NULL]  # a PyMethodDef
    method = ir.GlobalVariable(module, ir.Constant.literal_struct(fields).type, "method")
    method.initializer = ir.Constant.literal_struct(fields)

    maker = ir.Function(module, ir.FunctionType(POINTER, [POINTER]), kernel.symbol)
    builder = ir.IRBuilder(maker.append_basic_block())
    definition = method.bitcast(POINTER)
    builder.ret(_call(builder, POINTER, "PyCFunction_NewEx", definition, maker.args[0], NULL))
    return module


def _call(builder: Any, returns: Any, name: str, *arguments: Any) -> Any:
    """Call a function of Python's C interface."""
    function = builder.module.globals.get(name)
    if function is None:
        kind = ir.FunctionType(returns, [argument.type for argument in arguments])
        function = ir.Function(builder.module, kind, name)
    return builder.call(function, arguments)


class _EntryWriter:
    """Writes the body of `entry(helpers, arguments)`."""

    def __init__(self, context: Any, entry: Any) -> None:
        self.context = context
        self.builder = ir.IRBuilder(entry.append_basic_block())
        self.helpers, self.arguments = entry.args
        self.rejection = entry.append_basic_block("rejection")

    def write(self, kernel: Kernel, compiled: Any) -> None:
        builder, signature = self.builder, compiled.signature
        values = self._fields(kernel.signature, self.arguments)
        function = self.context.declare_function(builder.module, compiled.fndesc)

        thread = _call(builder, POINTER, "PyEval_SaveThread")
        # Pasted in here, the kernel can make use of all that the checks have shown.
        status, result = self.context.call_conv.call_function(
            builder, function, signature.return_type, signature.args, values, ("alwaysinline",)
        )
        _call(builder, ir.VoidType(), "PyEval_RestoreThread", thread)

        with builder.if_then(status.is_error, likely=False):
            data = self._read(status.excinfoptr, 0, POINTER)
            size = builder.sext(self._read(status.excinfoptr, 8, INT), WORD)
            self._end_with(FAIL, _call(builder, POINTER, "PyBytes_FromStringAndSize", data, size))
        builder.ret(self._boxed(signature.return_type, result))

        builder.position_at_end(self.rejection)
        _call(builder, ir.VoidType(), "PyErr_Clear")
        _call(builder, ir.VoidType(), "Py_IncRef", self.arguments)
        self._end_with(REJECT, self.arguments)

    def _end_with(self, helper: int, argument: Any) -> None:
        """Return what a helper makes of `argument`, whose reference is used up."""
        builder = self.builder
        packed = _call(builder, POINTER, "PyTuple_New", WORD(1))
        _call(builder, INT, "PyTuple_SetItem", packed, WORD(0), argument)
        callee = self._item(self.helpers, helper)
        result = _call(builder, POINTER, "PyObject_CallObject", callee, packed)
        _call(builder, ir.VoidType(), "Py_DecRef", packed)
        builder.ret(result)

    def _item(self, sequence: Any, place: int) -> Any:
        return _call(self.builder, POINTER, "PyTuple_GetItem", sequence, WORD(place))

    def _read(self, struct: Any, offset: int, kind: Any) -> Any:
        field = self.builder.gep(self.builder.bitcast(struct, POINTER), [WORD(offset)])
        return self.builder.load(self.builder.bitcast(field, kind.as_pointer()))

    def _require(self, value: Any, comparison: str, expected: Any) -> None:
        """Go on only if the comparison holds."""
        holds = self.builder.icmp_signed(comparison, value, value.type(expected))
        onward = self.builder.append_basic_block()
        self.builder.cbranch(holds, onward, self.rejection).set_weights([1_000_000, 1])
        self.builder.position_at_end(onward)

    def _unboxed(self, declared: Type, thing: Any) -> Any:
        """The value of a Python object, as numba holds it."""
        if isinstance(declared, NumberType):
            return self._number(declared, thing)
        if isinstance(declared, ArrayType):
            return self._array(declared, thing)
        fields = self._fields(declared, thing)
        return self.context.make_tuple(self.builder, numba_type(declared), fields)

    def _fields(self, declared: TupleType, thing: Any) -> list[Any]:
        kinds = list(declared.fields.values())
        self._require(_call(self.builder, WORD, "PyTuple_Size", thing), "==", len(kinds))
        return [self._unboxed(kind, self._item(thing, place)) for place, kind in enumerate(kinds)]

    def _number(self, declared: NumberType, thing: Any) -> Any:
        builder = self.builder
        if declared.kind is int:
            value = _call(builder, WORD, "PyLong_AsLongLong", thing)
        elif declared.kind is float:
            value = _call(builder, DOUBLE, "PyFloat_AsDouble", thing)
        else:
            value = builder.icmp_signed(">", _call(builder, INT, "PyObject_IsTrue", thing), INT(0))
        self._require(_call(builder, POINTER, "PyErr_Occurred"), "==", None)
        return value

    def _array(self, declared: ArrayType, thing: Any) -> Any:
        builder = self.builder
        own_type, ndarray = (
            self._read(thing, OBJECT_TYPE, POINTER),
            self._item(self.helpers, NDARRAY),
        )
        self._require(_call(builder, INT, "PyType_IsSubtype", own_type, ndarray), "!=", 0)
        self._require(self._read(thing, ARRAY_NDIM, INT), "==", declared.dimensions)

        dtype = self._read(thing, ARRAY_DTYPE, POINTER)
        self._require(self._read(dtype, DTYPE_KIND, BYTE), "==", ord(declared.dtype.kind))
        self._require(self._read(dtype, DTYPE_SIZE, WORD), "==", declared.dtype.itemsize)
        self._require(self._read(dtype, DTYPE_BYTE_ORDER, BYTE), "!=", ord(">"))

        # Dask unpickles arrays at odd addresses, which x86-64 and ARM64 read like any other.
        flags = CONTIGUOUS | (ALIGNED | WRITEABLE if declared.written else 0)
        self._require(builder.and_(self._read(thing, ARRAY_FLAGS, INT), INT(flags)), "==", flags)

        sizes = self._read(thing, ARRAY_SHAPE, POINTER)
        shape = [self._read(sizes, 8 * axis, WORD) for axis in range(declared.dimensions)]
        if declared.paired:
            self._require(shape[-1], "==", 2)
            shape[-1] = WORD(2)
        strides = [WORD(declared.dtype.itemsize)]
        for size in reversed(shape[1:]):
            strides.insert(0, builder.mul(strides[0], size))
        array = self.context.make_array(numba_type(declared))(self.context, builder)
        data = self._read(thing, ARRAY_DATA, array.data.type)
        populate_array(array, data, shape, strides, declared.dtype.itemsize, meminfo=None)
        return array._getvalue()

    def _boxed(self, kind: Any, value: Any) -> Any:
        """A new reference to the Python object for a result."""
        builder = self.builder
        if isinstance(kind, types.Tuple | types.UniTuple):
            result = _call(builder, POINTER, "PyTuple_New", WORD(len(kind)))
            for place, field in enumerate(kind.types):
                item = self._boxed(field, builder.extract_value(value, place))
                _call(builder, INT, "PyTuple_SetItem", result, WORD(place), item)
            return result
        if kind == types.none:
            nothing = self.context.insert_const_string(builder.module, "")
            function = ir.Function(
                builder.module, ir.FunctionType(POINTER, [POINTER], var_arg=True), "Py_BuildValue"
            )
            return builder.call(function, [nothing])
        if isinstance(kind, types.Float):
            number = self.context.cast(builder, value, kind, types.float64)
            return _call(builder, POINTER, "PyFloat_FromDouble", number)
        if isinstance(kind, types.Boolean):
            return _call(builder, POINTER, "PyBool_FromLong", builder.zext(value, WORD))
        if isinstance(kind, types.Integer):
            number = self.context.cast(builder, value, kind, types.int64)
            if kind in types.signed_domain:
                return _call(builder, POINTER, "PyLong_FromLongLong", number)
            return _call(builder, POINTER, "PyLong_FromUnsignedLongLong", number)
        raise TypeError(f"A kernel returns None, a number or a plain tuple of numbers; not {kind}.")
