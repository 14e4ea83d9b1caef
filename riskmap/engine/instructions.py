"""The LLVM code behind `vectors.py`, which says what each instruction does.

An instruction is a numba intrinsic. From its arguments' types it returns a signature, and a function that emits code.
"""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.base import BaseContext
from numba.core.datamodel.manager import DataModelManager
from numba.core.datamodel.models import PrimitiveModel
from numba.core.typing.context import BaseContext as TypingContext
from numba.core.typing.templates import Signature, signature
from numba.extending import lower_builtin, register_model, type_callable

WIDTH = 16  # float32 numbers in a cache line, and in an AVX-512 register

_INT32 = ir.IntType(32)
_FLOAT_BYTES = 4  # and the only alignment that loads and stores count on
_FOR_READING, _KEEP_IN_CACHE, _AS_DATA = _INT32(0), _INT32(3), _INT32(1)  # the options of llvm.prefetch


class VectorType(types.Type):
    """numba's type for WIDTH numbers of `dtype`."""

    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(f"vector({dtype})")


@register_model(VectorType)
class _VectorModel(PrimitiveModel):
    def __init__(self, manager: DataModelManager, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), WIDTH))


class Call(NamedTuple):
    """A call that is being compiled. Its arguments are referred to by position."""

    context: BaseContext
    builder: ir.IRBuilder
    signature: Signature
    arguments: Sequence[ir.Value]

    @property
    def result_type(self) -> ir.Type:
        return self.context.get_value_type(self.signature.return_type)

    def vector(self, position: int, kind: VectorType) -> ir.Value:
        """An argument as a vector; a scalar is repeated."""
        value, given = self.arguments[position], self.signature.args[position]
        if isinstance(given, VectorType):
            return value
        return self.repeated(self.context.cast(self.builder, value, given, kind.dtype))

    def repeated(self, scalar: ir.Value) -> ir.Value:
        empty = ir.Constant(ir.VectorType(scalar.type, WIDTH), ir.Undefined)
        first = self.builder.insert_element(empty, scalar, _INT32(0))
        return self.shuffle(first, first, [0] * WIDTH)

    def shuffle(self, first: ir.Value, second: ir.Value, order: Sequence[int]) -> ir.Value:
        """concatenate([first, second])[order]"""
        return self.builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT32, len(order)), list(order)))

    def address(self, position: int = 0) -> ir.Value:
        """Of an element: the argument at `position` is an array, and the next is an index into it."""
        array_type, index_type = self.signature.args[position : position + 2]
        index = self.arguments[position + 1]
        if isinstance(index_type, types.Tuple | types.UniTuple):
            parts = list(zip(cgutils.unpack_tuple(self.builder, index), index_type))
        else:
            parts = [(index, index_type)]
        indices = [self.context.cast(self.builder, value, kind, types.intp) for value, kind in parts]
        indices += [cgutils.intp_t(0)] * (array_type.ndim - len(indices))
        array = self.context.make_array(array_type)(self.context, self.builder, self.arguments[position])
        return cgutils.get_item_pointer(self.context, self.builder, array_type, array, indices)

    def load(self, address: ir.Value, kind: ir.Type) -> ir.Value:
        return self.builder.load(self.builder.bitcast(address, kind.as_pointer()), align=_FLOAT_BYTES)

    def store(self, address: ir.Value, value: ir.Value) -> None:
        self.builder.store(value, self.builder.bitcast(address, value.type.as_pointer()), align=_FLOAT_BYTES)

    def builtin(self, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
        """Call one of LLVM's own functions."""
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}"), arguments)


Emitter = Callable[[Call], ir.Value | None]
Lowering = Callable[[BaseContext, ir.IRBuilder, Signature, Sequence[ir.Value]], ir.Value]
Instruction = tuple[Signature, Lowering]


def _lowering(emit: Emitter) -> Lowering:
    """An emitter in the form that numba calls."""

    def lower(context: BaseContext, builder: ir.IRBuilder, called: Signature, values: Sequence[ir.Value]) -> ir.Value:
        # Otherwise LLVM unrolls every loop. Ours are short, and run no faster for the extra code.
        builder.function.attributes.add("optsize")
        result = emit(Call(context, builder, called, values))
        return context.get_dummy_value() if result is None else result

    return lower


def _shared_vector_type(*kinds: types.Type) -> VectorType | None:
    """None if there is no vector among them, or if there are vectors of different types."""
    vectors = {kind for kind in kinds if isinstance(kind, VectorType)}
    return vectors.pop() if len(vectors) == 1 else None


def _define_operator(
    name: str, emit: Callable[[Call, ir.Value, ir.Value], ir.Value], result: VectorType | None = None
) -> None:
    """Teach numba `operator.name`. Unlike an overload, this compiles no function for each pair of types."""

    def result_type(left: types.Type, right: types.Type) -> VectorType | None:
        vector = _shared_vector_type(left, right)
        if vector is None:
            return None
        return result or vector

    def emit_on_vectors(call: Call) -> ir.Value:
        vector = _shared_vector_type(*call.signature.args)
        assert vector is not None
        return emit(call, call.vector(0, vector), call.vector(1, vector))

    function = getattr(operator, name)
    type_callable(function)(lambda _context: result_type)
    for operands in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
        lower_builtin(function, *operands)(_lowering(emit_on_vectors))


def _define_arithmetic(name: str, for_floats: str, for_integers: str) -> None:
    def emit(call: Call, left: ir.Value, right: ir.Value) -> ir.Value:
        if isinstance(call.signature.return_type.dtype, types.Float):
            return getattr(call.builder, for_floats)(left, right, flags=["contract"])
        return getattr(call.builder, for_integers)(left, right)

    _define_operator(name, emit)
    _define_operator(f"i{name}", emit)  # as in +=


_define_arithmetic("add", "fadd", "add")
_define_arithmetic("sub", "fsub", "sub")
_define_arithmetic("mul", "fmul", "mul")
_define_arithmetic("truediv", "fdiv", "sdiv")
_define_operator("lshift", lambda call, left, right: call.builder.shl(left, right))
_define_operator("rshift", lambda call, left, right: call.builder.ashr(left, right))
_define_operator("gt", lambda call, left, right: call.builder.fcmp_ordered(">", left, right), VectorType(types.boolean))
_define_operator("lt", lambda call, left, right: call.builder.fcmp_ordered("<", left, right), VectorType(types.boolean))


def zeros(_: TypingContext) -> Instruction:
    return signature(VectorType(types.float32)), _lowering(lambda call: ir.Constant(call.result_type, None))


def load(_: TypingContext, array: types.Array, index: types.Type) -> Instruction:
    def emit(call: Call) -> ir.Value:
        return call.load(call.address(), call.result_type)

    return signature(VectorType(array.dtype), array, index), _lowering(emit)


def store(_: TypingContext, array: types.Array, index: types.Type, value: types.Type) -> Instruction:
    def emit(call: Call) -> None:
        call.store(call.address(), call.vector(2, VectorType(array.dtype)))

    return signature(types.void, array, index, value), _lowering(emit)


def get(_: TypingContext, array: types.Array, index: types.Type) -> Instruction:
    def emit(call: Call) -> ir.Value:
        return call.load(call.address(), call.result_type)

    return signature(array.dtype, array, index), _lowering(emit)


def put(_: TypingContext, array: types.Array, index: types.Type, _value: types.Type) -> Instruction:
    def emit(call: Call) -> None:
        call.store(call.address(), call.arguments[2])

    return signature(types.void, array, index, array.dtype), _lowering(emit)


def prefetch(_: TypingContext, array: types.Array, index: types.Type) -> Instruction:
    def emit(call: Call) -> None:
        address = call.builder.bitcast(call.address(), cgutils.voidptr_t)
        call.builtin("prefetch.p0", ir.VoidType(), address, _FOR_READING, _KEEP_IN_CACHE, _AS_DATA)

    return signature(types.void, array, index), _lowering(emit)


def gather_pairs(_: TypingContext, array: types.Array, row: types.Type, places: VectorType) -> Instruction:
    def emit(call: Call) -> ir.Value:
        # Plain loads, as processors' own gathers are no quicker. Two float32 travel as one float64.
        builder, pair = call.builder, ir.DoubleType()
        start = builder.bitcast(call.address(), pair.as_pointer())
        pairs = ir.Constant(ir.VectorType(pair, WIDTH), ir.Undefined)
        for position in map(_INT32, range(WIDTH)):
            place = builder.zext(builder.extract_element(call.arguments[2], position), cgutils.intp_t)
            pairs = builder.insert_element(pairs, call.load(builder.gep(start, [place]), pair), position)
        numbers = builder.bitcast(pairs, ir.VectorType(ir.FloatType(), 2 * WIDTH))
        halves = [call.shuffle(numbers, numbers, range(first, 2 * WIDTH, 2)) for first in (0, 1)]
        return call.context.make_tuple(builder, call.signature.return_type, halves)

    return signature(types.UniTuple(VectorType(array.dtype), 2), array, row, places), _lowering(emit)


def where(_: TypingContext, condition: VectorType, chosen: types.Type, otherwise: types.Type) -> Instruction:
    vector = _shared_vector_type(chosen, otherwise) or VectorType(types.float32)

    def emit(call: Call) -> ir.Value:
        return call.builder.select(call.arguments[0], call.vector(1, vector), call.vector(2, vector))

    return signature(vector, condition, chosen, otherwise), _lowering(emit)


def _chosen(call: Call, comparison: str, first: ir.Value, position: int) -> ir.Value:
    """`first` where the comparison holds, and otherwise the argument at `position`."""
    second = call.vector(position, call.signature.return_type)
    return call.builder.select(call.builder.fcmp_ordered(comparison, first, second), first, second)


def choice(comparison: str) -> Callable[[TypingContext, VectorType, types.Type], Instruction]:
    """The instruction for the larger or the smaller of two."""

    def choose(_: TypingContext, first: VectorType, second: types.Type) -> Instruction:
        return signature(first, first, second), _lowering(lambda call: _chosen(call, comparison, call.arguments[0], 1))

    return choose


def between(_: TypingContext, vector: VectorType, lowest: types.Number, highest: types.Number) -> Instruction:
    def emit(call: Call) -> ir.Value:
        return _chosen(call, "<", _chosen(call, ">", call.arguments[0], 1), 2)

    return signature(vector, vector, lowest, highest), _lowering(emit)


def any_of(_: TypingContext, condition: VectorType) -> Instruction:
    def emit(call: Call) -> ir.Value:
        return call.builtin(f"vector.reduce.or.v{WIDTH}i1", cgutils.bool_t, *call.arguments)

    return signature(types.boolean, condition), _lowering(emit)


def conversion(name: str, dtype: types.Type) -> Callable[[TypingContext, VectorType], Instruction]:
    """The instruction for one of LLVM's casts."""

    def emit(call: Call) -> ir.Value:
        return getattr(call.builder, name)(call.arguments[0], call.result_type)

    def convert(_: TypingContext, vector: VectorType) -> Instruction:
        return signature(VectorType(dtype), vector), _lowering(emit)

    return convert


def elementwise(name: str) -> Callable[[TypingContext, VectorType], Instruction]:
    """The instruction for one of LLVM's functions of a float."""

    def emit(call: Call) -> ir.Value:
        bits = call.signature.return_type.dtype.bitwidth
        return call.builtin(f"{name}.v{WIDTH}f{bits}", call.result_type, *call.arguments)

    def apply(_: TypingContext, vector: VectorType) -> Instruction:
        return signature(vector, vector), _lowering(emit)

    return apply


def store_pairs(
    _: TypingContext, array: types.Array, index: types.Type, firsts: VectorType, seconds: VectorType
) -> Instruction:
    def emit(call: Call) -> None:
        order = []
        for place in range(WIDTH):
            order += [place, WIDTH + place]
        call.store(call.address(), call.shuffle(call.arguments[2], call.arguments[3], order))

    return signature(types.void, array, index, firsts, seconds), _lowering(emit)


def repeat_pair(_: TypingContext, array: types.Array, index: types.Type) -> Instruction:
    def emit(call: Call) -> ir.Value:
        pair = call.load(call.address(), ir.VectorType(ir.DoubleType(), 1))  # two float32 travel as one float64
        return call.builder.bitcast(call.shuffle(pair, pair, [0] * (WIDTH // 2)), call.result_type)

    return signature(VectorType(array.dtype), array, index), _lowering(emit)


def _unzip(call: Call, rows: list[ir.Value]) -> tuple[list[ir.Value], list[ir.Value]]:
    """The even places of each two rows as one row, and likewise the odd places."""
    pairs = list(zip(rows[::2], rows[1::2]))
    evens = [call.shuffle(first, second, range(0, 2 * WIDTH, 2)) for first, second in pairs]
    odds = [call.shuffle(first, second, range(1, 2 * WIDTH, 2)) for first, second in pairs]
    return evens, odds


def fold_and_transpose(
    _: TypingContext,
    source: types.Array,
    start: types.Type,
    target: types.Array,
    corner: types.Type,
    _stride: types.Integer,
) -> Instruction:
    def emit(call: Call) -> None:
        builder, square = call.builder, call.address(0)
        row_type = call.context.get_value_type(VectorType(source.dtype))
        rows = [call.load(builder.gep(square, [_INT32(row * WIDTH)]), row_type) for row in range(WIDTH)]
        rows = [builder.fadd(even, odd) for even, odd in zip(*_unzip(call, rows))]
        for _ in range(len(rows).bit_length() - 1):  # unzipping 2 ** n rows n times transposes them
            evens, odds = _unzip(call, rows)
            rows = evens + odds
        address, stride = call.address(2), call.arguments[4]
        for row in rows:
            call.store(address, row)
            address = builder.gep(address, [stride])

    return signature(types.void, source, start, target, corner, types.intp), _lowering(emit)
