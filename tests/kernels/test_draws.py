import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from abm.kernels import jit, sampling
from abm.kernels.cause import KIND_MASK, infectors_of, pack_cause, stretch_of
from abm.kernels.draws import draw, uniform
from abm.kernels.quarters import quarters_reaching
from abm.kernels.scan import BLOCK, find_in_block

COUNT = 200_000


@numba.njit
def numbers(key, purpose, day):
    return np.array([uniform(draw(np.uint64(key), purpose, day, person)) for person in range(COUNT)])


@numba.njit
def packed(period, moment, infector, kind):
    cause = pack_cause(period, moment, infector, kind)
    return cause, stretch_of(cause)


@numba.njit
def found_in(column, low, high, start):
    found = np.empty(BLOCK, dtype=np.uint32)
    return found[: find_in_block(column, low, high, start, found)]


def test_draws_are_uniform():
    assert stats.kstest(numbers(1, 2, 3), "uniform").pvalue > 0.001


@pytest.mark.parametrize(
    ("other", "shift"),
    [((2, 2, 3), 0), ((1, 3, 3), 0), ((1, 2, 4), 0), ((1, 3, 2), 0), ((1, 2, 3), 1), ((1, 2, 4), 1)],
)
def test_draws_with_neighboring_keys_are_independent(other, shift):
    table = np.histogram2d(numbers(1, 2, 3), np.roll(numbers(*other), shift), bins=16)[0]
    assert stats.chi2_contingency(table).pvalue > 0.001


causes = st.tuples(
    st.integers(0, 9), st.floats(0, 1, exclude_max=True), st.integers(0, 50_000_000), st.integers(1, 9)
)
IN_TIME = [5, 0, 6, 1, 7, 2, 8, 3, 9, 4]
"""Each ride comes before the period that it leads to."""


@given(causes, causes)
def test_a_cause_keeps_its_parts_and_the_earlier_is_the_smaller(one, other):
    cause, period = packed(*one)
    assert (period, infectors_of(np.array([cause]))[0], cause & KIND_MASK) == (one[0], *one[2:])
    if IN_TIME.index(one[0]) + one[1] < IN_TIME.index(other[0]) + other[1] - 1e-8:
        assert cause < packed(*other)[0]


@given(
    st.integers(0, 2 * BLOCK + 100),
    st.integers(0, 8),
    st.integers(0, 3),
    st.sampled_from([np.uint8, np.int16]),
)
def test_the_scan_finds_what_numpy_finds(length, low, width, kind):
    column = np.random.default_rng(length).integers(0, 12, length).astype(kind)
    found = [
        person for start in range(0, length, BLOCK) for person in found_in(column, low, low + width, start)
    ]
    assert found == np.flatnonzero((low <= column) & (column <= low + width)).tolist()


def test_the_cache_of_a_kernel_is_named_after_all_the_kernels_sources():
    sampling.find(np.zeros(1, dtype=np.uint8), 0, 0, np.zeros(1, dtype=np.uint32))
    digest = jit._SOURCES.hexdigest()[:12]
    kept = (
        own
        for folder in sampling.find._cache._places(make=False)
        for own in folder.glob(f"sampling.find_{digest}*")
    )
    assert any(kept)


@numba.njit
def reached(drawn, table, row):
    return quarters_reaching(drawn, table, 0, row)


_QUARTERS = st.integers(0, 3) | st.integers(0, 0xFFFF)


@given(st.lists(_QUARTERS, min_size=4, max_size=4), st.lists(_QUARTERS, min_size=32, max_size=32))
def test_sixteen_limits_compared_at_once_agree_with_one_at_a_time(quarters, limits):
    drawn = np.uint64(sum(own << 16 * number for number, own in enumerate(quarters)))
    table = np.array(limits, dtype=np.uint16).reshape(2, 16)
    assert reached(drawn, table, 1) == sum(
        (quarters[bit % 4] >= limits[16 + bit]) << bit for bit in range(16)
    )
