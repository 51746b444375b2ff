import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from geotool.base.arrays import best_of_each, number_nodes

VALUES = st.sampled_from([np.nan, -np.inf, 0.0, 1.0, 2.0])


@given(st.lists(st.tuples(st.integers(0, 6), VALUES), max_size=20), st.sampled_from([1, 1000]))
def test_the_best_of_each_group_is_its_first_largest_and_nan_loses(rows, gap):
    def rank(row):
        return (1, 0) if np.isnan(rows[row][1]) else (0, -rows[row][1])

    groups = sorted({group for group, _ in rows})
    expected = [min((row for row in range(len(rows)) if rows[row][0] == group), key=rank) for group in groups]
    group = np.array([gap * group for group, _ in rows], int)
    assert best_of_each(group, np.array([value for _, value in rows])).tolist() == expected


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), max_size=30), st.sampled_from([1, 10**9]))
def test_nodes_are_numbered_in_rising_order_whether_close_or_far_apart(pairs, gap):
    pairs = [(gap * east, north) for east, north in pairs]
    distinct = sorted(set(pairs))
    number, nodes = number_nodes(np.array(pairs, np.int64).reshape(-1, 2).T)
    assert list(zip(*nodes.tolist(), strict=True)) == distinct
    assert number.tolist() == [distinct.index(pair) for pair in pairs]
