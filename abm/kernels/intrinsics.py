"""Machine operations that numba has no words for. They are portable LLVM, tied to no processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 64
_int64 = ir.IntType(64)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


@intrinsic
def atomic_min(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = min(array[index], value)` on int64, safe while other threads do the same."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = _address(context, builder, array, arguments[0], arguments[1])
        builder.atomic_rmw("min", target, arguments[2], "monotonic")
        return context.get_dummy_value()

    return types.void(array, types.intp, types.int64), generate


@intrinsic
def atomic_add(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] += value` on int64, safe while other threads do the same. Returns the value before."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = _address(context, builder, array, arguments[0], arguments[1])
        return builder.atomic_rmw("add", target, arguments[2], "monotonic")

    return types.int64(array, types.intp, types.int64), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for an element to be brought into the cache, without waiting. The index is of the flat array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        address = builder.bitcast(_address(context, builder, array, *arguments), pointer)
        builder.call(function, [address, word(0), word(3), word(1)])  # To read, to keep, and as data.
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


@intrinsic
def lanes_between(typing: Any, array: Any, start: Any, low: Any, high: Any) -> Any:
    """A mask whose bit i tells if `low <= array[start + i] <= high`, for `LANES` whole numbers at once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(array.dtype), LANES)

        def in_every_lane(value: Any) -> Any:
            first = builder.insert_element(ir.Constant(vector, None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(
                first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
            )

        address = _address(context, builder, array, arguments[0], arguments[1])
        values = builder.load(builder.bitcast(address, vector.as_pointer()), align=1)
        above_low = builder.sub(values, in_every_lane(arguments[2]))
        width = in_every_lane(builder.sub(arguments[3], arguments[2]))
        return builder.bitcast(builder.icmp_unsigned("<=", above_low, width), ir.IntType(LANES))

    return types.uint64(array, types.intp, array.dtype, array.dtype), generate


@intrinsic
def quarters_reaching(typing: Any, drawn: Any, table: Any, row: Any) -> Any:
    """A mask whose bit i tells if quarter i % 4 of 64 bits is at least `table[row, i]`, of 16 uint16."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quarters = builder.bitcast(arguments[0], ir.VectorType(ir.IntType(16), 4))
        spread = ir.Constant(ir.VectorType(ir.IntType(32), 16), [lane % 4 for lane in range(16)])
        values = builder.shuffle_vector(quarters, quarters, spread)
        address = _address(context, builder, table, arguments[1], builder.mul(arguments[2], _int64(16)))
        limits = builder.load(builder.bitcast(address, values.type.as_pointer()), align=2)
        reached = builder.bitcast(builder.icmp_unsigned(">=", values, limits), ir.IntType(16))
        return builder.zext(reached, _int64)

    return types.int64(types.uint64, table, types.int64), generate


@intrinsic
def all_bits_if(typing: Any, condition: Any) -> Any:
    """-1 or 0, to mask with. The compiler would make a plain test into a branch, which luck mispredicts."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Empty assembly is no instruction on any processor, but hides where the value came from.
        mask = builder.sext(arguments[0], _int64)
        return builder.asm(ir.FunctionType(_int64, [_int64]), "", "=r,0", [mask], side_effect=False)

    return types.int64(types.boolean), generate


@intrinsic
def lowest_bit(typing: Any, mask: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), generate
