"""Machine operations that numba has no words for. They are portable LLVM, tied to no processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from abm.kernels.codes import ALL_DAY, DAYTIME, Job, Routine
from abm.kernels.lanes import BATCH, NARROW, TESTS, WIDE, Lanes, fetch_ahead, repeated

SCANNED = 64
EVERY_QUARTER = 0x0001_0001_0001_0001
"""Times 16 bits, it repeats them in each quarter of 64."""
_WORDS = 8
"""Of 64 bits, in the widest registers."""
_int16, _int32, _int64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)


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
        fetch_ahead(builder, _address(context, builder, array, *arguments))
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


@intrinsic
def mask_between(typing: Any, array: Any, start: Any, low: Any, high: Any) -> Any:
    """A mask whose bit i tells if `low <= array[start + i] <= high`, for `SCANNED` whole numbers at once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(array.dtype), SCANNED)

        address = _address(context, builder, array, arguments[0], arguments[1])
        values = builder.load(builder.bitcast(address, vector.as_pointer()), align=1)
        above_low = builder.sub(values, repeated(builder, arguments[2], SCANNED))
        width = repeated(builder, builder.sub(arguments[3], arguments[2]), SCANNED)
        return builder.bitcast(builder.icmp_unsigned("<=", above_low, width), ir.IntType(SCANNED))

    return types.uint64(array, types.intp, array.dtype, array.dtype), generate


def _vector(builder: Any, values: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(values[0].type, len(values)), None)
    for at, value in enumerate(values):
        vector = builder.insert_element(vector, value, _int32(at))
    return vector


def _shuffled(builder: Any, one: Any, other: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(_int32, len(order)), order))


def _permuted(builder: Any, words: Any, indices: Any) -> Any:
    """Each lane's choice among `_WORDS` words. In this form the compiler finds the instruction for it."""
    indices, parts = builder.zext(indices, WIDE.vector), []
    for first in range(0, BATCH, _WORDS):
        own = _shuffled(builder, indices, indices, list(range(first, first + _WORDS)))
        chosen = [builder.extract_element(own, _int32(lane)) for lane in range(_WORDS)]
        parts.append(_vector(builder, [builder.extract_element(words, index) for index in chosen]))
    while len(parts) > 1:
        order = list(range(2 * parts[0].type.count))
        parts = [_shuffled(builder, parts[at], parts[at + 1], order) for at in range(0, len(parts), 2)]
    return parts[0]


def _folded(builder: Any, quarters: Any) -> Any:
    """Lanes with the bits that any of their four quarters has."""
    words = builder.bitcast(quarters, WIDE.vector)
    halves = builder.trunc(builder.or_(words, builder.lshr(words, WIDE.vector(32))), NARROW.vector)
    return builder.and_(builder.or_(halves, builder.lshr(halves, NARROW.vector(16))), NARROW.vector(0xFFFF))


def _unchanging(builder: Any, address: Any, kind: Any) -> Any:
    """A load that the compiler may lift out of a loop, since no kernel writes there."""
    value = builder.load(builder.bitcast(address, kind.as_pointer()), align=1)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@intrinsic
def for_job(typing: Any, values: Any, job: Any) -> Any:
    """`values[job]`, where `job` may be lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def value(index: Any) -> Any:
            address = _address(context, builder, values, arguments[0], index)
            found = _unchanging(builder, address, context.get_value_type(values.dtype))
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
def quarters_reaching(typing: Any, drawn: Any, table: Any, first: Any, later: Any) -> Any:
    """A mask whose bit i tells if quarter i % 4 of 64 bits is at least `table[first + later, i]`.

    A row has 16 uint16. `drawn` may be lanes, and then so may `later`, whose values are routines.
    """

    def for_one(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quarters = builder.bitcast(arguments[0], ir.VectorType(_int16, 4))
        values = _shuffled(builder, quarters, quarters, [lane % 4 for lane in range(16)])
        row = builder.mul(builder.add(arguments[2], arguments[3]), _int64(16))
        address = _address(context, builder, table, arguments[1], row)
        limits = builder.load(builder.bitcast(address, values.type.as_pointer()), align=2)
        return builder.zext(builder.bitcast(builder.icmp_unsigned(">=", values, limits), _int16), _int64)

    def for_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quarters, by_lane = ir.VectorType(_int16, 4 * BATCH), isinstance(later, Lanes)
        row = arguments[2] if by_lane else builder.add(arguments[2], arguments[3])
        address = _address(context, builder, table, arguments[1], builder.mul(row, _int64(16)))
        rows = len(Routine) if by_lane else 1
        words, found = _unchanging(builder, address, ir.VectorType(_int64, 4 * rows)), quarters(None)
        for word in range(4):
            own = [4 * min(at, rows - 1) + word for at in range(_WORDS if by_lane else BATCH)]
            limits = _shuffled(builder, words, words, own)
            limits = _permuted(builder, limits, arguments[3]) if by_lane else limits
            reached = builder.icmp_unsigned(
                ">=", *(builder.bitcast(own, quarters) for own in (arguments[0], limits))
            )
            marks = quarters([1 << 4 * word + lane % 4 for lane in range(4 * BATCH)])
            found = builder.or_(found, builder.select(reached, marks, quarters(None)))
        return _folded(builder, found)

    if isinstance(drawn, Lanes):
        return NARROW(
            WIDE, table, types.int64, NARROW if isinstance(later, Lanes) else types.int64
        ), for_lanes
    return types.int64(types.uint64, table, types.int64, types.int64), for_one


@intrinsic
def trips_kept_out(typing: Any, turns: Any, shares: Any) -> Any:
    """The itinerary bits of each trip whose turn is within the last share. Both have 16 bits a trip.

    A share with all its bits set keeps everyone out.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quarters = ir.VectorType(_int16, 4 * BATCH if isinstance(turns, Lanes) else 4)
        drawn, out = (builder.bitcast(own, quarters) for own in arguments)
        is_late = builder.icmp_unsigned("<", builder.not_(drawn), out)
        is_out = builder.or_(is_late, builder.icmp_unsigned("==", out, quarters(-1)))
        marks = quarters([ALL_DAY << DAYTIME * (lane % 4) for lane in range(quarters.count)])
        found = builder.select(is_out, marks, quarters(None))
        if isinstance(turns, Lanes):
            return _folded(builder, found)
        return builder.lshr(builder.mul(builder.bitcast(found, _int64), _int64(EVERY_QUARTER)), _int64(48))

    if isinstance(turns, Lanes):
        return NARROW(WIDE, WIDE), generate
    return types.int64(types.uint64, types.uint64), generate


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
