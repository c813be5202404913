"""The workloads in vectorised NumPy. Prints the mean result, its standard error and the seconds spent computing."""
import sys
import time

import numpy as np
from scipy.special import stdtr

RNG = np.random.default_rng(1)

# Each workload returns its results with a row for each cell.


def ttest() -> np.ndarray:
    rejected = np.empty((17, 100_000), dtype=bool)
    for row, n in enumerate(range(4, 21)):
        x = RNG.uniform(-1, 1, (n, 100_000))
        statistic = np.sqrt(n) * x.mean(axis=0) / x.std(axis=0, ddof=1)
        rejected[row] = stdtr(n - 1, -statistic) <= 0.05
    return rejected


def bootstrap() -> np.ndarray:
    covers = np.empty((1, 10_000), dtype=bool)
    for i, sample in enumerate(RNG.exponential(size=(10_000, 30))):
        totals = sample.take(RNG.integers(30, size=(30, 999))).sum(axis=0)
        totals.partition((24, 974))
        covers[0, i] = totals[24] <= 30 <= totals[974]
    return covers


def asian() -> np.ndarray:
    prices = np.empty((1, 1000))
    steps = np.empty((64, 2000))
    for i in range(1000):
        RNG.standard_normal(out=steps)
        steps *= 0.2 / 8
        steps += 0.03 / 64
        average = np.exp(np.cumsum(steps, axis=0, out=steps), out=steps).mean(axis=0)
        prices[0, i] = 100 * np.exp(-0.05) * np.maximum(average - 1, 0).mean()
    return prices


def metropolis() -> np.ndarray:
    scales = np.repeat([0.25, 0.5, 1, 2], 1000)
    here, energy, moves = np.zeros((5, 4000)), np.zeros(4000), np.zeros(4000)
    for _ in range(10_000):
        there = RNG.standard_normal((5, 4000))
        there *= scales
        there += here
        proposed = np.einsum("ij,ij->j", there, there) / 2
        move = RNG.standard_exponential(4000) > proposed - energy
        here, energy = np.where(move, there, here), np.where(move, proposed, energy)
        moves += move
    return moves.reshape(4, 1000) / 10_000


def main() -> None:
    workload = {f.__name__: f for f in (ttest, bootstrap, asian, metropolis)}[sys.argv[1]]
    start = time.perf_counter()
    results = workload()
    seconds = time.perf_counter() - start
    cells, each = results.shape
    print(results.mean(), np.sqrt(results.var(axis=1, ddof=1).sum() / each) / cells, seconds)


main()
