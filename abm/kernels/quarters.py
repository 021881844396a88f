"""Tests of all four quarters of a draw at once, for one person or for a batch.

A draw has 64 bits. Each 16 of them decide one period of the day, or one trip.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from abm.kernels.codes import ALL_DAY, DAYTIME, Routine
from abm.kernels.intrinsics import address_of, load_unchanging
from abm.kernels.lanes import BATCH, NARROW, WIDE, Lanes

EVERY_QUARTER = 0x0001_0001_0001_0001
"""Times 16 bits, it repeats them in each quarter of 64."""
_WORDS = 8
"""Of 64 bits, in the widest registers."""
_int16, _int32, _int64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)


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


@intrinsic
def quarters_reaching(typing: Any, drawn: Any, table: Any, first: Any, later: Any) -> Any:
    """A mask whose bit i tells if quarter i % 4 of 64 bits is at least `table[first + later, i]`.

    A row has 16 uint16. `drawn` may be lanes, and then so may `later`, whose values are routines.
    """

    def for_one(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quarters = builder.bitcast(arguments[0], ir.VectorType(_int16, 4))
        values = _shuffled(builder, quarters, quarters, [lane % 4 for lane in range(16)])
        row = builder.mul(builder.add(arguments[2], arguments[3]), _int64(16))
        address = address_of(context, builder, table, arguments[1], row)
        limits = builder.load(builder.bitcast(address, values.type.as_pointer()), align=2)
        return builder.zext(builder.bitcast(builder.icmp_unsigned(">=", values, limits), _int16), _int64)

    def for_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quarters, by_lane = ir.VectorType(_int16, 4 * BATCH), isinstance(later, Lanes)
        row = arguments[2] if by_lane else builder.add(arguments[2], arguments[3])
        address = address_of(context, builder, table, arguments[1], builder.mul(row, _int64(16)))
        rows = len(Routine) if by_lane else 1
        words, found = load_unchanging(builder, address, ir.VectorType(_int64, 4 * rows)), quarters(None)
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
