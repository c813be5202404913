"""The Theil-Sen estimate of a slope: the median of the slopes between all pairs of points (Sen 1968)."""
from itertools import combinations
from statistics import median

import buffon


def theil_sen(data):
    pairs = combinations(zip(data["x"], data["y"]), 2)
    return {"estimate": median((y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in pairs if x1 != x2)}


buffon.serve(theil_sen)
