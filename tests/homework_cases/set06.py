import numpy as np
from scipy.linalg import sqrtm

from homework_cases import right, wrong


def spread_by_levels(H, psi):
    E, U = np.linalg.eigh(H)
    weights = abs(U.T @ psi) ** 2
    mean = np.average(E, weights=weights)
    return [complex(mean), np.average((E - mean) ** 2, weights=weights) ** 0.5]


def repaired(but=None):
    def energy_and_spread(H, psi):
        bra = psi if but == "bra" else psi.conj()
        norm = 1 if but == "norm" else bra @ psi
        energy = bra @ H @ psi / norm
        square = bra @ (H**2 if but == "square" else H @ H) @ psi / norm
        return energy, np.sqrt(square - energy**2)

    return energy_and_spread


def with_correction(X):
    return lambda S, old, new: sum(abs(old) ** 2 + abs(new) ** 2) / 2 + X(S, old, new)


def with_a_spare_term(S, older, newer):
    cross = np.vdot(older, S @ newer)
    return cross.imag + cross.real


def from_three_levels(S, older, newer):
    following = older - 2j * S @ newer
    return (np.vdot(newer, newer) + np.vdot(older, following).real) / 2


def ghost_with(root=sqrtm, sign=-1, i=1j):
    def ghost_part(S, psi0, psi1):
        cosine = root(np.eye(len(S)) - S @ S + 0j)
        return list((psi0 + sign * np.linalg.solve(cosine, psi1 + i * S @ psi0)) / 2)

    return ghost_part


def wobble(s, first, power=2, M=1):
    b = s.mine.E * s.mine.dt
    older, newer, worst = 1, first(b), 0
    for _ in range(1000):
        worst = max(worst, abs(abs(newer) ** power - 1))
        older, newer = newer, older - 2j * (b - M * b**3 / 6) * newer
    return float(f"{worst:.4g}")


def exact(b):
    return np.exp(-1j * b)


CASES = [
    right("spread_bugs", energy_and_spread=spread_by_levels),
    wrong("spread_bugs", "conjugated", energy_and_spread=repaired(but="bra")),
    wrong("spread_bugs", "norm is 1", energy_and_spread=repaired(but="norm")),
    wrong("spread_bugs", "H**2", energy_and_spread=repaired(but="square")),
    wrong("spread_bugs", "lost in rounding", energy_and_spread=repaired()),
    right("conserved", steady_norm=from_three_levels),
    right("conserved", steady_norm=with_correction(lambda S, a, b: (a.conj() @ S @ b).imag)),
    wrong("conserved", "X is missing", steady_norm=with_correction(lambda S, a, b: 0)),
    wrong("conserved", "sign", steady_norm=with_correction(lambda S, a, b: np.vdot(b, S @ a).imag)),
    wrong("conserved", "real", steady_norm=with_correction(lambda S, a, b: np.vdot(b, S @ a).real)),
    wrong("conserved", "Leave that term out", steady_norm=with_correction(with_a_spare_term)),
    wrong(
        "conserved", "complex", steady_norm=with_correction(lambda S, a, b: 1j * b.conj() @ S @ a)
    ),
    wrong("conserved", "another quantity", steady_norm=lambda S, a, b: np.vdot(a, b).real),
    right("ghost_hunt", ghost_part=ghost_with()),
    wrong("ghost_hunt", "true wave", ghost_part=ghost_with(sign=1)),
    wrong("ghost_hunt", "sign of i", ghost_part=ghost_with(i=-1j)),
    wrong("ghost_hunt", "not on its entries", ghost_part=ghost_with(root=np.sqrt)),
    wrong("ghost_hunt", "small S", ghost_part=lambda S, psi0, psi1: (psi0 - psi1) / 2),
    right(
        "three_ways",
        wobble_exact=lambda s: wobble(s, exact),
        wobble_euler=lambda s: wobble(s, lambda b: 1 - 1j * b),
        drift=lambda s: round(s.drift, 5),
    ),
    wrong("three_ways", "other start", wobble_exact=lambda s: s.wobble_euler),
    wrong("three_ways", "The norm is |ψ|²", wobble_exact=lambda s: wobble(s, exact, power=1)),
    wrong("three_ways", "leapfrog's", wobble_exact=lambda s: wobble(s, exact, M=0)),
    wrong("three_ways", "with its sign", drift=lambda s: abs(s.drift)),
]
