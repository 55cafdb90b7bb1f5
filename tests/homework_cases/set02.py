import math

import numpy as np

from homework_cases import right, wrong


def horner(apply_H, psi, dt, M, hbar):
    inner = psi
    for k in range(M, 0, -1):
        inner = psi - (dt / hbar) ** 2 * apply_H(apply_H(inner)) / (2 * k * (2 * k + 1))
    return list(apply_H(inner) * dt / hbar)


def powers_with(sign=-1, extra=1, divisor=math.factorial):
    def apply_sine(apply_H, psi, dt, M, hbar):
        total = 0 * psi
        for k in range(M + extra):
            power = psi
            for _ in range(2 * k + 1):
                power = apply_H(power) * dt / hbar
            total += sign**k * power / divisor(2 * k + 1)
        return total

    return apply_sine


def product_in_place(apply_H, psi, dt, zeros):
    psi = dt * apply_H(psi)
    for zero in reversed(zeros):
        psi -= apply_H(psi) * (dt / zero)
    return psi


def product_with(chained, last):
    def sine_from_zeros(apply_H, psi, dt, zeros):
        result = psi
        for zero in zeros:
            result = result - dt * apply_H(result if chained else psi) / zero
        return dt * apply_H(result) if last else result

    return sine_from_zeros


def first_step_with(unit=1j, wrap=False, centre=1, chained=True, kinetic=-0.5):
    def first_step(psi0, V, dx, dt, c, zeros, hbar, mass):
        psi, size, r = list(psi0), len(psi0), len(c) - 1
        for zero in zeros:
            old, new = psi if chained else psi0, []
            for j in range(size):
                near = [k for k in range(j - r, j + r + 1) if wrap or 0 <= k < size]
                second = sum(c[abs(k - j)] * old[k % size] for k in near)
                second += (centre - 1) * c[0] * old[j]
                H_psi = kinetic * hbar**2 / mass * second / dx**2 + V[j] * old[j]
                new.append(psi[j] + unit * dt / hbar * H_psi / zero)
            psi = new
        return psi

    return first_step


def first_step_into_its_own_type(psi0, *arguments):
    psi0[:] = np.array(first_step_with()(psi0, *arguments))
    return psi0


def sine(b, M):
    return sum((-1) ** k * b ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(M + 1))


def drift(s):
    """The phase error, from really taking the steps."""
    b, S = s.mine.b, sine(s.mine.b, s.M_needed)
    old, new = 1, np.exp(-1j * b)
    for _ in range(s.mine.steps - 1):
        old, new = new, old - 2j * S * new
    return float(f"{abs(np.angle(new * np.exp(1j * b * s.mine.steps))):.3g}")


CASES = [
    right("series", apply_sine=horner),
    wrong("series", "5 will do", apply_sine=powers_with()),
    wrong("series", "sinh", apply_sine=powers_with(sign=1)),
    wrong("series", "One term is missing", apply_sine=powers_with(extra=0)),
    wrong("series", "factorial", apply_sine=powers_with(divisor=float)),
    wrong("series", "ħ = 1", apply_sine=lambda H, psi, dt, M, hbar: horner(H, psi, dt, M, 1)),
    right("product", sine_from_zeros=product_in_place),
    wrong("product", "both bugs", sine_from_zeros=product_with(chained=False, last=False)),
    wrong("product", "which vector", sine_from_zeros=product_with(chained=False, last=True)),
    wrong("product", "left over", sine_from_zeros=product_with(chained=True, last=False)),
    right("start", first_step=first_step_with()),
    wrong("start", "backwards", first_step=first_step_with(unit=-1j)),
    wrong("start", "Where is the i", first_step=first_step_with(unit=1)),
    wrong("start", "wraps round", first_step=first_step_with(wrap=True)),
    wrong("start", "counted twice", first_step=first_step_with(centre=2)),
    wrong("start", "Euler's step", first_step=first_step_with(chained=False)),
    wrong("start", "one minus", first_step=first_step_with(kinetic=0.5)),
    wrong("start", "real array", first_step=first_step_into_its_own_type),
    right("order", phase_error=drift),
    wrong("order", "Count from M = 0", M_needed=lambda s: s.M_needed + 1),
    wrong("order", "one step", phase_error=lambda s: s.phase_error / s.mine.steps),
    wrong(
        "order",
        "arcsine",
        phase_error=lambda s: s.mine.steps * abs(sine(s.mine.b, s.M_needed) - np.sin(s.mine.b)),
    ),
]
