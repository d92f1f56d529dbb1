import itertools

import numpy as np

from wsnsim_planners.colgen.spanning import minimum_arborescence


def reaches_the_root(parents):
    nodes = np.arange(len(parents))
    for _ in parents:
        nodes = np.append(parents, len(parents))[nodes]
    return (nodes == len(parents)).all()


def test_the_arborescence_is_the_cheapest_of_all_trees():
    trees = np.array([tree for tree in itertools.product(range(6), repeat=5) if reaches_the_root(tree)])
    impossible = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        cost = np.where(rng.random((5, 6)) < 0.35, np.inf, rng.integers(0, 9, (5, 6)) + np.array([0] * 5 + [10]))
        np.fill_diagonal(cost, np.inf)
        least = cost[np.arange(5), trees].sum(axis=1).min()
        parents = minimum_arborescence(cost)
        if least == np.inf:
            assert parents is None
            impossible += 1
        else:
            assert reaches_the_root(parents)
            assert cost[np.arange(5), parents].sum() == least
    assert 0 < impossible < 50
