import numpy as np

import tdse_edu as tdse
from homework_cases import right, wrong


def room_by_energy(A, k, beta, omega):
    twice_energy = k**2 + (omega * A) ** 2
    sigma_x, sigma_p = 0.5**0.5 / beta, 0.5**0.5 * beta
    return [
        twice_energy**0.5 / omega + 6 * max(sigma_x, sigma_p / omega),
        twice_energy**0.5 + 6 * max(sigma_p, omega * sigma_x),
    ]


def repaired(but):
    def room_needed(A, k, beta, omega):
        radius = abs(A) + abs(k / omega) if but == "radius" else np.hypot(A, k / omega)
        x_max = radius + 18**0.5 * max(1 / beta, 0 if but == "width" else beta / omega)
        return x_max, x_max * (1 if but == "omega" else omega)

    return room_needed


def wide_stencil(psi, dx):
    c = tdse.stencil(20) * np.arange(21) / 2
    return np.convolve(psi, np.r_[c[::-1], -c[1:]], "same") / dx


def moments_with(derivative=wide_stencil, part=np.real, centred=True, divide=True):
    def covariance(x, psi):
        dx = x[1] - x[0]
        norm = np.vdot(psi, psi) if divide else 1 / dx
        vectors = [x * psi, -1j * derivative(psi, dx)]
        means = [centred * np.vdot(psi, u) / norm for u in vectors]
        return [
            [part(np.vdot(u, v) / norm - a * b) for v, b in zip(vectors, means)]
            for u, a in zip(vectors, means)
        ]

    return covariance


def by_levels(x, psi, t, omega):
    levels = np.array([tdse.packet(n, omega**0.5)(x) for n in range(60)])
    return (np.exp(-1j * omega * t * np.arange(60)) * (levels @ psi) * (x[1] - x[0])) @ levels


def shears_with(kappa=lambda w, t: w * np.tan(w * t / 2), tau=lambda w, t: np.sin(w * t) / w, n=30):
    def swing(x, psi, t, omega):
        p = 2 * np.pi * np.fft.fftfreq(len(x), x[1] - x[0])
        kick = np.exp(-0.5j * kappa(omega, t / n) * x**2)
        for _ in range(n):
            psi = np.fft.ifft(np.exp(-0.5j * tau(omega, t / n) * p**2) * np.fft.fft(kick * psi))
            psi *= kick
        return psi

    return swing


def by_half_periods(x, psi, t, omega):
    """Half a period mirrors any state. The rest takes two swings of up to a quarter period."""
    halves, rest = divmod(t, np.pi / omega)
    return shears_with(n=2)(x, psi[::-1] if halves % 2 else psi, rest, omega)


CASES = [
    right("room_bugs", room_needed=room_by_energy),
    wrong("room_bugs", "size of the orbit", room_needed=repaired(but="radius")),
    wrong("room_bugs", "pulsates", room_needed=repaired(but="width")),
    wrong("room_bugs", "right for ω = 1", room_needed=repaired(but="omega")),
    right("ellipse", covariance=moments_with()),
    wrong("ellipse", "too rough", covariance=moments_with(derivative=np.gradient)),
    wrong("ellipse", "not Hermitian", covariance=moments_with(part=complex)),
    wrong("ellipse", "Subtract the means", covariance=moments_with(centred=False)),
    wrong("ellipse", "norm", covariance=moments_with(divide=False)),
    wrong("ellipse", "sign", covariance=moments_with(lambda psi, dx: -wide_stencil(psi, dx))),
    right("shears", swing=by_levels),
    right("shears", swing=shears_with()),
    right("shears", swing=by_half_periods),
    wrong("shears", "Split the time", swing=shears_with(n=1)),
    wrong("shears", "short time", swing=shears_with(lambda w, t: w**2 * t / 2, lambda w, t: t)),
    wrong("shears", "right for ω = 1", swing=shears_with(kappa=lambda w, t: np.tan(w * t / 2))),
    wrong("shears", "backwards", swing=lambda x, psi, t, omega: shears_with()(x, psi, -t, omega)),
    right(
        "pinch",
        energy=lambda s: round(s.measured, 3),
        p_ground=lambda s: round((s.energy + 0.5) ** -0.5, 4),
    ),
    wrong("pinch", "during the pinch", energy=lambda s: s.run.energy[-1]),
    wrong("pinch", "Square it", p_ground=lambda s: abs(s.run.overlap(tdse.packet())[-1])),
    wrong("pinch", "shorter time", t_harmless=lambda s: 2 * np.pi / s.mine.omega),
]
