"""Whole numbers, also complex ones, from their remainders.

Each modulus is r^2 + 1 for an even r. So r and -r both stand for the imaginary unit, and the two
remainders of a + bi that they give tell those of a and b.
"""

import math
from collections.abc import Sequence

MODULUS_BITS = 49


def modulus_of(root: int) -> int:
    return root * root + 1


def roots_beyond(bound: int) -> list[int]:
    """Of moduli that are coprime, and whose product exceeds the bound."""
    roots: list[int] = []
    root, so_far = math.isqrt(2**MODULUS_BITS) // 2 * 2, 1
    while so_far <= bound:
        if math.gcd(modulus_of(root), so_far % modulus_of(root)) == 1:
            roots.append(root)
            so_far *= modulus_of(root)
        root -= 2
    return roots


def nearest_with(residues: Sequence[int], roots: Sequence[int], centre: int) -> int:
    """The number nearest to the centre that has these remainders."""
    offset, so_far = 0, 1
    for residue, modulus in zip(residues, map(modulus_of, roots), strict=True):
        gap = residue - centre % modulus - offset % modulus
        offset += so_far * (gap * pow(so_far % modulus, -1, modulus) % modulus)
        so_far *= modulus
    return centre + (offset - so_far if 2 * offset > so_far else offset)


def parts_from(at_root: int, at_negation: int, root: int) -> tuple[int, int]:
    """The remainders of the real and the imaginary part."""
    half = (modulus_of(root) + 1) // 2
    return (at_root + at_negation) * half, (at_negation - at_root) * half * root
