"""Numbers that stand for 32 people at once, so that a kernel's function serves one person or a batch.

Give a function a `batch` in place of a person. Reading a column then gives *lanes*, one number for each of
the batch, and the operators work on all lanes in one instruction. A lane holds 32 bits with a sign; those
of draws and of money are *wide*, and hold 64 bits. Such a function must not branch on a person's values.

It is portable LLVM. A processor with narrower registers takes the lanes in parts.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

BATCH = 32
_int32, _int64 = ir.IntType(32), ir.IntType(64)
_AHEAD, _CACHE_LINE_BITS = 8 * BATCH, 512
_COUNTING = list(range(BATCH))


class Lanes(types.Type):
    """Numba's type for them. With one bit, they are the results of a test."""

    def __init__(self, bits: int) -> None:
        self.bits, self.vector = bits, ir.VectorType(ir.IntType(bits), BATCH)
        super().__init__(f"Lanes({bits})")

    def unify(self, typing: Any, other: Any) -> Any:
        return _common(self, other)


class Batch(types.Type):
    """Numba's type for consecutive indices: the first, and how many are left."""

    def __init__(self) -> None:
        super().__init__("Batch")


TESTS, NARROW, WIDE = Lanes(1), Lanes(32), Lanes(64)
_SINGLE = (types.Integer, types.Boolean, types.IntEnumMember)
register_model(Lanes)(lambda manager, own: models.PrimitiveModel(manager, own, own.vector))
register_model(Batch)(lambda manager, own: models.PrimitiveModel(manager, own, ir.ArrayType(_int64, 2)))


def _common(*kinds: Any) -> Lanes | None:
    """The lanes that hold all of these. A single number is wide only if it has the type of a draw."""
    if not any(isinstance(own, Lanes) for own in kinds):
        return None
    if not all(isinstance(own, (Lanes, *_SINGLE)) for own in kinds):
        return None
    if WIDE in kinds or types.uint64 in kinds:
        return WIDE
    return TESTS if all(own == TESTS or isinstance(own, types.Boolean) for own in kinds) else NARROW


def repeated(builder: Any, value: Any, count: int = BATCH) -> Any:
    """An LLVM vector of one value."""
    first = builder.insert_element(ir.Constant(ir.VectorType(value.type, count), None), value, _int32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_int32, count), None))


def fetch_ahead(builder: Any, address: Any) -> None:
    """Ask for memory to be brought into the cache. It need not exist."""
    pointer = ir.IntType(8).as_pointer()
    kind = ir.FunctionType(ir.VoidType(), [pointer, _int32, _int32, _int32])
    function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
    to_read_keep_and_as_data = _int32(0), _int32(3), _int32(1)
    builder.call(function, [builder.bitcast(address, pointer), *to_read_keep_and_as_data])


def _resized(builder: Any, value: Any, vector: Any, has_sign: bool) -> Any:
    if value.type.element.width > vector.element.width:
        return builder.trunc(value, vector)
    return (builder.sext if has_sign else builder.zext)(value, vector)


def _cast(context: Any, builder: Any, kind: Any, lanes: Lanes, value: Any) -> Any:
    if isinstance(kind, Batch):
        return builder.add(
            _cast(context, builder, types.int64, lanes, builder.extract_value(value, 0)),
            lanes.vector(_COUNTING),
        )
    if not isinstance(kind, Lanes):
        kind, value = WIDE, repeated(builder, context.cast(builder, value, kind, types.int64))
    return _resized(builder, value, lanes.vector, kind != TESTS)


for _kind in (Lanes, Batch, *_SINGLE):
    lower_cast(_kind, Lanes)(_cast)


def _define(functions: tuple[Any, ...], instruction: Callable[..., Any], result: Callable[..., Any]) -> None:
    """An operator of two, of which one at least is lanes. `result` gives the operands' and its own type."""

    def typer(one: Any, other: Any) -> Any:
        return (lanes := _common(one, other)) and result(lanes)[1]

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = result(_common(*signature.args))[0]
        pairs = zip(signature.args, arguments, strict=True)
        return instruction(builder, *(_cast(context, builder, kind, lanes, own) for kind, own in pairs))

    for function in functions:
        type_callable(function)(lambda typing: typer)
        lower_builtin(function, Lanes, Lanes)(lower)
        for single in _SINGLE:
            lower_builtin(function, Lanes, single)(lower)
            lower_builtin(function, single, Lanes)(lower)


def _number(lanes: Lanes) -> Lanes:
    return NARROW if lanes == TESTS else lanes


def _shifted_right(builder: Any, value: Any, places: Any) -> Any:
    return (builder.lshr if value.type == WIDE.vector else builder.ashr)(value, places)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, one, other: builder.icmp_signed(sign, one, other)


def _with_assignment(name: str) -> tuple[Any, Any]:
    return getattr(operator, f"__{name}__"), getattr(operator, f"__i{name}__")


_B = ir.IRBuilder
for _name, _instruction in {"and": _B.and_, "or": _B.or_, "xor": _B.xor}.items():
    _define(_with_assignment(_name), _instruction, lambda lanes: (lanes, lanes))
for _name, _instruction in {
    "add": _B.add,
    "sub": _B.sub,
    "mul": _B.mul,
    "lshift": _B.shl,
    "rshift": _shifted_right,
}.items():
    _define(_with_assignment(_name), _instruction, lambda lanes: (_number(lanes), _number(lanes)))
for _name, _sign in {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define((getattr(operator, _name),), _comparison(_sign), lambda lanes: (_number(lanes), TESTS))


@type_callable(operator.invert)
def _type_of_inverse(typing: Any) -> Any:
    return lambda lanes: lanes if isinstance(lanes, Lanes) else None


@lower_builtin(operator.invert, Lanes)
def _inverse(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.not_(arguments[0])


def _lanes_of(array: Any) -> Lanes:
    return TESTS if array.dtype == types.boolean else WIDE if array.dtype.bitwidth == 64 else NARROW


@type_callable(operator.getitem)
def _type_of_reading(typing: Any) -> Any:
    return lambda array, index: _lanes_of(array) if isinstance(index, Batch) else None


@type_callable(operator.setitem)
def _type_of_writing(typing: Any) -> Any:
    return lambda array, index, value: types.none if isinstance(index, Batch) else None


def _span(context: Any, builder: Any, kind: Any, array: Any, batch: Any) -> tuple[Any, Any, Any]:
    """A batch's address in an array, whether it is whole, and which of its lanes are in use."""
    first, left = (builder.extract_value(batch, at) for at in range(2))
    address = builder.gep(context.make_array(kind)(context, builder, array).data, [first])
    vector = ir.VectorType(context.get_data_type(kind.dtype), BATCH)
    # A kernel reads more columns side by side than the processor foresees.
    for lane in range(0, BATCH, _CACHE_LINE_BITS // vector.element.width):
        fetch_ahead(builder, builder.gep(address, [_int64(_AHEAD + lane)]))
    used = builder.icmp_signed("<", NARROW.vector(_COUNTING), repeated(builder, builder.trunc(left, _int32)))
    return builder.bitcast(address, vector.as_pointer()), builder.icmp_signed(">=", left, _int64(BATCH)), used


def _masked(builder: Any, way: str, vector: Any, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [own.type for own in arguments])
    name = f"llvm.masked.{way}.v{BATCH}i{vector.element.width}.p0"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@lower_builtin(operator.getitem, types.Array, Batch)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The lanes beyond a short batch are 0, and their memory is not touched."""
    kind = signature.args[0]
    address, is_whole, used = _span(context, builder, kind, *arguments)
    vector = ir.VectorType(context.get_data_type(kind.dtype), BATCH)
    read = cgutils.alloca_once(builder, vector)
    with builder.if_else(is_whole, likely=True) as (whole, short):
        with whole:
            builder.store(builder.load(address, align=1), read)
        with short:
            builder.store(
                _masked(builder, "load", vector, vector, address, _int32(1), used, vector(None)), read
            )
    has_sign = getattr(kind.dtype, "signed", False)
    return _resized(builder, builder.load(read), signature.return_type.vector, has_sign)


@lower_builtin(operator.setitem, types.Array, Batch, Lanes)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, _, lanes = signature.args
    address, is_whole, used = _span(context, builder, kind, *arguments[:2])
    vector = ir.VectorType(context.get_data_type(kind.dtype), BATCH)
    values = _resized(builder, arguments[2], vector, lanes != TESTS)
    with builder.if_else(is_whole, likely=True) as (whole, short):
        with whole:
            builder.store(values, address, align=1)
        with short:
            _masked(builder, "store", vector, ir.VoidType(), values, address, _int32(1), used)
    return context.get_dummy_value()


@intrinsic
def batch(typing: Any, first: Any, stop: Any) -> Any:
    """The `BATCH` indices from `first`, or those before `stop` if they are fewer."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.pack_array(builder, [arguments[0], builder.sub(arguments[1], arguments[0])])

    return Batch()(types.int64, types.int64), generate


def _conversion(function: Callable[[Any], Any], single: Any, lanes: Lanes) -> None:
    type_callable(function)(lambda typing: lambda own: lanes if isinstance(own, Lanes | Batch) else single)

    @lower_builtin(function, types.Any)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, value = signature.args[0], arguments[0]
        if isinstance(kind, types.IntEnumMember):
            kind = kind.dtype
        return context.cast(builder, value, kind, signature.return_type)


def signed(value: Any) -> int:
    """Widens a column's value or an enum. Numba would make a float of unsigned and signed mixed."""
    return int(value)


def wide(value: Any) -> Any:
    """As 64 bits with no sign, like a draw."""
    return int(value) % (1 << 64)


_conversion(signed, types.int64, NARROW)
_conversion(wide, types.uint64, WIDE)
