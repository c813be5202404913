"""Prints normal_table.h. Needs mpmath."""
from mpmath import chebyfit, erfinv, mp, mpf, pi, sqrt

mp.dps = 60
OCTAVES, PIECES, TERMS = 12, 16, 8


def slope(p: mpf) -> mpf:
    return sqrt(2) * erfinv(2 * p - 1) / (p - 0.5) if p != 0.5 else sqrt(2 * pi)


def fit(piece: int) -> list[float]:
    octave = mpf(2) ** (piece // PIECES - OCTAVES - 1)
    start = octave * (1 + mpf(piece % PIECES) / PIECES)
    return [float(c) for c in chebyfit(lambda x: slope(start + x), [0, octave / PIECES], TERMS)]


print(f"""/* Made by normal_table.py. Each octave of p up to 1/2 is cut into {PIECES} pieces, and one more piece starts at 1/2.
 * A row holds the polynomial, in p less the start of its piece, that meets qnorm(p) / (p - 1/2) at the piece's
 * Chebyshev points. The draws of every seed depend on these numbers. */
#pragma once

#define NORMAL_TABLE_START 0x1p-{OCTAVES + 1}

static const _Alignas(64) double normal_table[][{TERMS}] = {{""")
for piece in range(OCTAVES * PIECES + 1):
    print("    {" + ", ".join(map(repr, fit(piece))) + "},")
print("};")
