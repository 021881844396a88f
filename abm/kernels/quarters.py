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
"""Of 32 bits: a row of a timetable has so many, and one instruction can choose among so many."""
_int16, _int32, _int64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)
_PAIRS = ir.VectorType(_int16, 2 * BATCH)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    """An LLVM vector of these elements of another."""
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_int32, len(order)), order))


def _looked_up(builder: Any, table: Any, column: int, rows: Any) -> Any:
    """One column's value in each lane's row. The table is a vector, with `_WORDS` to a row."""
    last = table.type.count // _WORDS - 1
    words = _shuffled(builder, table, [_WORDS * min(row, last) + column for row in range(_WORDS)])
    # In this form the compiler finds the instruction for it.
    parts = []
    for first in range(0, BATCH, _WORDS):
        own, part = _shuffled(builder, rows, list(range(first, first + _WORDS))), words.type(None)
        for lane in map(_int32, range(_WORDS)):
            chosen = builder.extract_element(words, builder.extract_element(own, lane))
            part = builder.insert_element(part, chosen, lane)
        parts.append(builder.bitcast(part, ir.VectorType(_int64, _WORDS // 2)))
    while len(parts) > 1:
        order = ir.VectorType(_int32, count := 2 * parts[0].type.count)(list(range(count)))
        parts = [builder.shuffle_vector(*parts[at : at + 2], order) for at in range(0, len(parts), 2)]
    return builder.bitcast(parts[0], NARROW.vector)


def _halves(builder: Any, wide: Any) -> list[Any]:
    """The first two quarters of each lane, and the last two."""
    return [
        builder.bitcast(builder.trunc(own, NARROW.vector), _PAIRS)
        for own in (wide, builder.lshr(wide, WIDE.vector(32)))
    ]


def _folded(builder: Any, pairs: Any) -> Any:
    """Lanes with the bits that either of their two quarters has."""
    both = builder.bitcast(pairs, NARROW.vector)
    return builder.and_(builder.or_(both, builder.lshr(both, NARROW.vector(16))), NARROW.vector(0xFFFF))


@intrinsic
def quarters_reaching(typing: Any, drawn: Any, table: Any, first: Any, later: Any) -> Any:
    """A mask whose bit i tells if quarter i % 4 of 64 bits is at least `table[first + later, i]`.

    A row has 16 uint16. `drawn` may be lanes, and then so may `later`, whose values are routines.
    """

    def for_one(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        quarters = builder.bitcast(arguments[0], ir.VectorType(_int16, 4))
        values = _shuffled(builder, quarters, [lane % 4 for lane in range(16)])
        row = builder.mul(builder.add(arguments[2], arguments[3]), _int64(16))
        address = address_of(context, builder, table, arguments[1], row)
        limits = builder.load(builder.bitcast(address, values.type.as_pointer()), align=2)
        return builder.zext(builder.bitcast(builder.icmp_unsigned(">=", values, limits), _int16), _int64)

    def for_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        by_lane = isinstance(later, Lanes)
        row = arguments[2] if by_lane else builder.add(arguments[2], arguments[3])
        address = address_of(context, builder, table, arguments[1], builder.mul(row, _int64(16)))
        rows = len(Routine) if by_lane else 1
        words, found = load_unchanging(builder, address, ir.VectorType(_int32, _WORDS * rows)), _PAIRS(None)
        halves = _halves(builder, arguments[0])
        for word in range(_WORDS):
            if by_lane:
                limits = _looked_up(builder, words, word, arguments[3])
            else:
                limits = _shuffled(builder, words, [word] * BATCH)
            reached = builder.icmp_unsigned(">=", halves[word % 2], builder.bitcast(limits, _PAIRS))
            marks = _PAIRS([1 << 2 * word + lane % 2 for lane in range(_PAIRS.count)])
            found = builder.or_(found, builder.select(reached, marks, _PAIRS(None)))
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
            return _folded(builder, builder.or_(*_halves(builder, builder.bitcast(found, WIDE.vector))))
        return builder.lshr(builder.mul(builder.bitcast(found, _int64), _int64(EVERY_QUARTER)), _int64(48))

    if isinstance(turns, Lanes):
        return NARROW(WIDE, WIDE), generate
    return types.int64(types.uint64, types.uint64), generate
