import warnings

import numpy as np
from scipy.integrate import solve_ivp

import tdse_edu as tdse
from homework_cases import right, wrong


def by_numerov(points=3001, flux=True, sign=1, power=2):
    def transmission(V, k, L):
        x, h = np.linspace(L, -L, points, retstep=True)
        f = (1 + h * h * (k * k - V(x)) / 12).tolist()
        kappa = (k * k - V(L)) ** 0.5
        before, now = 1, complex(np.exp(1j * kappa * h))
        for j in range(1, points - 1):
            before, now = now, ((12 - 10 * f[j]) * now - f[j - 1] * before) / f[j + 1]
        waves = np.exp(1j * sign * k * np.outer(x[-2:], [1, -1]))
        return (kappa / k if flux else 1) / abs(np.linalg.solve(waves, [before, now])[0]) ** power

    return transmission


def with_default_tolerances(V, k, L):
    psi, slope = solve_ivp(lambda x, y: [y[1], (V(x) - k * k) * y[0]], (L, -L), [1, 1j * k]).y.T[-1]
    return 4 / abs(psi + slope / (1j * k)) ** 2


def curve_with(power=2, sign=-1):
    def transmission_curve(before, after, x, k):
        size = lambda psi, k: abs(np.trapezoid(psi * np.exp(sign * 1j * k * x), x)) ** power
        return [size(after * (x > 0), each) / size(before, each) for each in k]

    return transmission_curve


def curve_by_interpolation(before, after, x, k):
    own = np.fft.fftshift(2 * np.pi * np.fft.fftfreq(len(x), x[1] - x[0]))
    return np.interp(k, own, np.fft.fftshift(abs(np.fft.fft(after) / np.fft.fft(before)) ** 2))


def measured(mine, mass=0.5, x0=-24, t=12):
    V = tdse.potentials.poschl_teller(mine.V0, 2)
    H = tdse.Hamiltonian(tdse.Grid(-130, 130, J=1500), V, mass=mass)
    with warnings.catch_warnings(action="ignore", category=tdse.EdgeWarning):
        run = tdse.evolve(H, tdse.packet(1, mine.alpha, mine.k, x0), [t], method="chebyshev")
    return run.probability(0)[-1]


def lead_at(s, frame):
    return s.crossing.mean_x[frame] + 25 - 4 * s.crossing.t[frame]


IDS = 16
CASES = [
    right("stationary", transmission=by_numerov()),
    wrong("stationary", "ratio of fluxes", transmission=by_numerov(flux=False)),
    wrong("stationary", "reflected wave", transmission=by_numerov(sign=-1)),
    wrong("stationary", "its square", transmission=by_numerov(power=1)),
    wrong("stationary", "tolerances", transmission=with_default_tolerances),
    right("one_run", transmission_curve=curve_with()),
    wrong("one_run", "ratio of probabilities", transmission_curve=curve_with(power=1)),
    wrong("one_run", "−ikx", transmission_curve=curve_with(sign=1)),
    wrong("one_run", "between those of an FFT", transmission_curve=curve_by_interpolation),
    right("faults", T_packet=lambda s: round(measured(s.mine), 4)),
    wrong("faults", "m = 1", T_packet=lambda s: measured(s.mine, mass=1, t=22)),
    wrong("faults", "clear of the barrier", T_packet=lambda s: measured(s.mine, x0=-5)),
    wrong("faults", "all k alike", k_through=lambda s: s.mine.k),
    wrong("faults", "both packets", k_through=lambda s: s.run.mean_p[-1]),
    right("invisible", depth=7.68, lead=lambda s: round(lead_at(s, -2), 3)),
    wrong("invisible", "second of its kind", depth=3.84),
    wrong("invisible", "far from the well", lead=lambda s: lead_at(s, 1)),
    wrong("invisible", "wrong sign", lead=lambda s: -s.lead),
]
