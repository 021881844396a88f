"""Machine operations that numba has no words for. They are portable LLVM, tied to no processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from abm.kernels.codes import Job
from abm.kernels.lanes import BATCH, NARROW, TESTS, WIDE, Lanes, fetch_ahead, repeated

SCANNED = 64
_int64 = ir.IntType(64)


def address_of(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    """That of an element of the flat array."""
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


@intrinsic
def atomic_min(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = min(array[index], value)` on int64, safe while other threads do the same."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = address_of(context, builder, array, arguments[0], arguments[1])
        builder.atomic_rmw("min", target, arguments[2], "monotonic")
        return context.get_dummy_value()

    return types.void(array, types.intp, types.int64), generate


@intrinsic
def atomic_add(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] += value` on int64, safe while other threads do the same. Returns the value before."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = address_of(context, builder, array, arguments[0], arguments[1])
        return builder.atomic_rmw("add", target, arguments[2], "monotonic")

    return types.int64(array, types.intp, types.int64), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for an element to be brought into the cache, without waiting. The index is of the flat array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fetch_ahead(builder, address_of(context, builder, array, *arguments))
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


@intrinsic
def mask_between(typing: Any, array: Any, start: Any, low: Any, high: Any) -> Any:
    """A mask whose bit i tells if `low <= array[start + i] <= high`, for `SCANNED` whole numbers at once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(array.dtype), SCANNED)

        address = address_of(context, builder, array, arguments[0], arguments[1])
        values = builder.load(builder.bitcast(address, vector.as_pointer()), align=1)
        above_low = builder.sub(values, repeated(builder, arguments[2], SCANNED))
        width = repeated(builder, builder.sub(arguments[3], arguments[2]), SCANNED)
        return builder.bitcast(builder.icmp_unsigned("<=", above_low, width), ir.IntType(SCANNED))

    return types.uint64(array, types.intp, array.dtype, array.dtype), generate


def load_unchanging(builder: Any, address: Any, kind: Any) -> Any:
    """A load that the compiler may lift out of a loop, since no kernel writes there."""
    value = builder.load(builder.bitcast(address, kind.as_pointer()), align=1)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@intrinsic
def for_job(typing: Any, values: Any, job: Any) -> Any:
    """`values[job]`, where `job` may be lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def value(index: Any) -> Any:
            address = address_of(context, builder, values, arguments[0], index)
            found = load_unchanging(builder, address, context.get_value_type(values.dtype))
            return context.cast(builder, found, values.dtype, signature.return_type)

        if not isinstance(job, Lanes):
            return value(arguments[1])
        found = value(_int64(0))
        for code in range(1, len(Job)):
            holds = builder.icmp_signed("==", arguments[1], NARROW.vector(code))
            found = builder.select(holds, value(_int64(code)), found)
        return found

    if isinstance(job, Lanes):
        return (WIDE if values.dtype.bitwidth == 64 else NARROW)(values, NARROW), generate
    return values.dtype(values, types.int64), generate


@intrinsic
def all_bits_if(typing: Any, condition: Any) -> Any:
    """-1 or 0, to mask with. The compiler would make a plain test into a branch, which luck mispredicts."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if condition == TESTS:
            return builder.sext(arguments[0], NARROW.vector)
        # Empty assembly is no instruction on any processor, but hides where the value came from.
        mask = builder.sext(arguments[0], _int64)
        return builder.asm(ir.FunctionType(_int64, [_int64]), "", "=r,0", [mask], side_effect=False)

    return NARROW(TESTS) if condition == TESTS else types.int64(types.boolean), generate


@intrinsic
def anyone(typing: Any, condition: Any) -> Any:
    """Whether a test holds of the person, or of any of a batch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if condition != TESTS:
            return arguments[0]
        return builder.icmp_unsigned(
            "!=", builder.bitcast(arguments[0], ir.IntType(BATCH)), ir.IntType(BATCH)(0)
        )

    return types.boolean(TESTS if condition == TESTS else types.boolean), generate


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """The sum of all lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_int64, [WIDE.vector])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.add.v{BATCH}i64")
        return builder.call(function, [context.cast(builder, arguments[0], lanes, WIDE)])

    return types.int64(lanes), generate


@intrinsic
def lowest_bit(typing: Any, mask: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), generate
