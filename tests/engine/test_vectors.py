"""The vector functions against NumPy. Each little kernel is compiled afresh, so nothing is cached."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from riskmap.engine import vectors as v
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vectors import WIDTH


@pytest.fixture
def random():
    return np.random.default_rng(0)


def normal(random, *shape):
    return random.normal(size=shape).astype(np.float32)


def applied(function, values):
    @numba.njit
    def apply(values, found):
        for first in range(0, len(values), WIDTH):
            v.store(found, first, function(v.load(values, first)))

    found = np.empty_like(values)
    apply(values, found)
    return found


def test_log(random):
    values = np.exp(random.uniform(-80, 80, 100 * WIDTH)).astype(np.float32)
    values[:WIDTH] = np.linspace(0.5, 2, WIDTH)
    assert_allclose(applied(v.log, values), np.log(values.astype(float)), rtol=2e-7, atol=1e-7)


def test_exp_and_its_floor(random):
    values = random.uniform(-70, 0, 100 * WIDTH).astype(np.float32)
    values[:2] = 0, -np.inf
    assert_allclose(applied(v.exp, values), np.exp(np.maximum(values.astype(float), -60)), rtol=4e-6)


def test_operators_and_elementwise_functions(random):
    @numba.njit
    def compute(a, b, found):
        first, second = v.load(a, 0), v.load(b, 0)
        v.store(found, 0, (1 - first) / (second + 0.1))
        v.store(found, 1, v.sqrt(v.absolute(first)))
        v.store(found, 2, v.from_integers((v.truncated(first * 10) << 2) >> 1))
        v.store(found, 3, v.where(first < second, first, 7))
        running = v.zeros()
        running += first
        running *= second
        v.store(found, 4, running)

    a, b = normal(random, 2, WIDTH)
    found = np.empty((5, WIDTH), np.float32)
    compute(a, b, found)
    expected = [(1 - a) / (b + 0.1), np.sqrt(np.abs(a)), 2 * np.trunc(a * 10), np.where(a < b, a, 7), a * b]
    assert_array_equal(found, expected)


def test_larger_and_smaller_give_the_second_where_either_is_nan(random):
    @numba.njit
    def compute(a, b, found):
        v.store(found, 0, v.larger(v.load(a, 0), v.load(b, 0)))
        v.store(found, 1, v.smaller(v.load(a, 0), v.load(b, 0)))

    a, b = normal(random, 2, WIDTH)
    a[0] = b[1] = np.nan
    found = np.empty((2, WIDTH), np.float32)
    compute(a, b, found)
    assert_array_equal(found, np.where(np.isnan(a), b, [np.maximum(a, b), np.minimum(a, b)]))


def test_any_of(random):
    @numba.njit
    def reduce(values, limit):
        return v.any_of(v.load(values, 0) > limit)

    values = normal(random, WIDTH)
    second_largest, largest = np.sort(values)[-2:]
    assert reduce(values, second_largest) is True
    assert reduce(values, largest) is False


def test_indices_are_as_in_numpy(random):
    @numba.njit
    def copy(source, target):
        v.store(target, (1, 2, 3), v.load(source, (0, 1, 5)))
        v.store(target, (0, 1), v.load(source, 1))
        v.put(target, (1, 0, 4), v.get(source, (1, 2, 9)))

    source = normal(random, 2, 3, 2 * WIDTH)
    found, expected = np.zeros((2, 2, 4, WIDTH + 5), np.float32)
    copy(source, found)
    expected[1, 2, 3 : 3 + WIDTH] = source[0, 1, 5 : 5 + WIDTH]
    expected[0, 1, :WIDTH] = source[1, 0, :WIDTH]
    expected[1, 0, 4] = source[1, 2, 9]
    assert_array_equal(found, expected)


def test_gather_pairs(random):
    @numba.njit
    def gather(table, row, places, found):
        firsts, seconds = v.gather_pairs(table, row, v.load(places, 0))
        v.store(found, 0, firsts)
        v.store(found, 1, seconds)

    table, places = normal(random, 3, 100, 2), random.integers(100, size=WIDTH, dtype=np.int32)
    found = np.empty((2, WIDTH), np.float32)
    gather(table, 2, places, found)
    assert_array_equal(found, table[2, places].T)


def test_between(random):
    values = normal(random, 2 * WIDTH)
    values[0] = np.nan
    assert_array_equal(applied(numba.njit(lambda x: v.between(x, 0, 1)), values), np.nan_to_num(values).clip(0, 1))


def test_pairs(random):
    @numba.njit
    def pair(a, b, pairs, repeated):
        v.store_pairs(pairs, 0, v.load(a, 0), v.load(b, 0))
        v.store(repeated, 0, v.repeat_pair(pairs, 6))

    a, b = normal(random, 2, WIDTH)
    pairs, repeated = np.empty(2 * WIDTH, np.float32), np.empty(WIDTH, np.float32)
    pair(a, b, pairs, repeated)
    assert_array_equal(pairs, np.column_stack([a, b]).ravel())
    assert_array_equal(repeated, np.tile([a[3], b[3]], WIDTH // 2))


def test_fold_and_transpose(random):
    @numba.njit
    def fold(source, target):
        v.fold_and_transpose(source, 1, target, (1, 3), target.shape[1])

    source = normal(random, 1 + WIDTH, WIDTH)
    found, expected = np.zeros((2, 1 + WIDTH // 2, 2 * WIDTH), np.float32)
    fold(source, found)
    expected[1:, 3 : 3 + WIDTH] = (source[1:, ::2] + source[1:, 1::2]).T
    assert_array_equal(found, expected)


def test_vectors_of_different_types_do_not_mix():
    @numba.njit
    def mix(values):
        v.store(values, 0, v.load(values, 0) + v.widened(v.load(values, 0)))

    with pytest.raises(numba.TypingError):
        mix(np.zeros(WIDTH, np.float32))


def test_aligned_zeros_start_on_a_cache_line():
    for rows in range(1, 9):
        zeros = aligned_zeros((rows, 3))
        assert zeros.ctypes.data % 64 == 0 and zeros.shape == (rows, 3) and not zeros.any()
