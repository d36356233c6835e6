"""Exact solutions of Maxwell's equations in 2D, for the tests, the validation and the benchmarks.

The speed of light is 1, and fields vary as exp(-i omega t), which matches the transforms in spectra.h5. The
formulas are for TM. Those for TE follow by duality, which exchanges epsilon and mu.
"""

import ctypes
import ctypes.util
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


class Medium(NamedTuple):
    epsilon: float = 1
    mu: float = 1
    conductivity: float = 0

    def response(self, omega: ArrayLike, polarisation: str) -> tuple[Array, Array]:
        """The coefficients of the field along z, and of the fields in the plane."""
        epsilon = self.epsilon + 1j * self.conductivity / np.asarray(omega)
        mu = np.full_like(epsilon, self.mu)
        return (epsilon, mu) if polarisation == "tm" else (mu, epsilon)


VACUUM = Medium()


def from_c_library(name: str) -> Callable[[ArrayLike, ArrayLike], Array]:
    function = ctypes.CDLL(ctypes.util.find_library("m"))[name]
    function.argtypes, function.restype = [ctypes.c_int, ctypes.c_double], ctypes.c_double
    return np.vectorize(lambda order, x: function(int(order), x), otypes=[float])


bessel_j, bessel_y = from_c_library("jn"), from_c_library("yn")


def hankel(order: ArrayLike, x: ArrayLike) -> Array:
    return np.asarray(bessel_j(order, x) + 1j * bessel_y(order, x))


def slope(function: Callable[[ArrayLike, ArrayLike], Array], orders: Array, x: ArrayLike) -> Array:
    """The derivative of any of these cylinder functions."""
    return np.asarray((function(orders - 1, x) - function(orders + 1, x)) / 2)


def fresnel(index: float, sine: float, polarisation: str) -> float:
    """The reflectance of a dielectric half space, for the sine of the angle of incidence."""
    outside, inside = np.sqrt(1 - sine**2), np.sqrt(1 - (sine / index) ** 2)
    first, second = (outside, index * inside) if polarisation == "tm" else (index * outside, inside)
    return float(((first - second) / (first + second)) ** 2)


def transfer_matrices(
    media: Sequence[Medium],
    thicknesses: ArrayLike,
    frequency: ArrayLike,
    polarisation: str = "tm",
    along: float = 0,
) -> tuple[Array, Array]:
    """The reflection coefficient at the first interface of a stack, and the transmittance.

    The first axis of `thicknesses` runs over the media between the two half spaces, and the others broadcast with
    `frequency`. `along` is the wavenumber parallel to the layers.
    """
    omega = 2 * np.pi * np.asarray(frequency)
    responses = [medium.response(omega, polarisation) for medium in media]
    across = [np.sqrt(omega**2 * a * b - along**2) for a, b in responses]
    admittances = [k / (omega * b) for k, (_, b) in zip(across, responses, strict=True)]
    # These are the tangential fields of a transmitted wave of size 1, which are carried back through the layers.
    field, partner = np.ones_like(across[-1]), admittances[-1]
    for k, y, d in reversed(list(zip(across[1:-1], admittances[1:-1], np.asarray(thicknesses), strict=True))):
        cosine, sine = np.cos(k * d), np.sin(k * d)
        field, partner = cosine * field - 1j * sine * partner / y, cosine * partner - 1j * sine * field * y
    incident, reflected = (field + partner / admittances[0]) / 2, (field - partner / admittances[0]) / 2
    return reflected / incident, admittances[-1].real / admittances[0].real / abs(incident) ** 2


def uniform_cubature(variables: int, points: int) -> tuple[Array, Array]:
    """Gauss's product rule for means over (-1, 1): the nodes as (variable, node), and the weights."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    choice = np.indices([points] * variables).reshape(variables, -1)
    return nodes[choice], (weights[choice] / 2).prod(axis=0)


def mean_and_deviation(values: Array, weights: Array) -> tuple[Array, Array]:
    mean = weights @ values
    return mean, np.sqrt(weights @ (values - mean) ** 2)


def echo(
    pulse: Callable[[Array], Array],
    media: Sequence[Medium],
    levels: Array,
    x: Array,
    time: float,
    polarisation: str,
) -> Array:
    """What a stack returns of the wave pulse(x - t) in vacuum, as (stack, x). `levels` is (interface, stack)."""
    period = 64  # which is long enough for the stacks here to stop ringing
    start = np.linspace(-period / 2, period / 2, 2048, endpoint=False)
    frequency = (np.arange(6 * period) + 0.5) / period
    k = 2 * np.pi * frequency
    spectrum = np.exp(-1j * np.outer(k, start)) @ pulse(start) / len(start)
    reflection, _ = transfer_matrices(media, np.diff(levels, axis=0)[..., None], frequency, polarisation)
    amplitudes = spectrum * reflection * np.exp(2j * k * levels[0, :, None])
    return np.asarray(2 * (amplitudes @ np.exp(-1j * np.outer(k, x + time))).real)


def line_current(frequency: ArrayLike, distance: ArrayLike) -> Array:
    """The field along z around a line current of size 1 in vacuum."""
    omega = 2 * np.pi * np.asarray(frequency)
    return np.asarray(-omega / 4 * hankel(0, omega * distance))


def cylinder_waves(
    medium: Medium, radius: float, frequency: float, polarisation: str, orders: Array
) -> tuple[Array, Array]:
    """Gives p and q, such that p J(kr) - q Y(kr) is each order's field outside a lossless cylinder in vacuum."""
    a, b = (part.real for part in medium.response(1, polarisation))
    outside = 2 * np.pi * frequency * radius
    inside = np.sqrt(a * b) * outside
    value, flux = bessel_j(orders, inside), np.sqrt(a / b) * slope(bessel_j, orders, inside)
    p, q = (
        value * slope(kind, orders, outside) - flux * kind(orders, outside) for kind in (bessel_y, bessel_j)
    )
    return p, q


def mie_coefficients(
    medium: Medium, radius: float, frequency: float, polarisation: str, orders: Array
) -> Array:
    """The same field is a multiple of J(kr) + coefficient * H(kr), which are the incident and the scattered wave."""
    p, q = cylinder_waves(medium, radius, frequency, polarisation, orders)
    return np.asarray(-q / (q + 1j * p))


def line_current_beside_cylinder(
    medium: Medium, radius: float, frequency: float, polarisation: str, source: complex, probe: complex
) -> complex:
    """The field outside a cylinder at the origin, by Graf's addition theorem. A point is given as x + iy."""
    orders, k = np.arange(-25, 26), 2 * np.pi * frequency
    waves = (
        hankel(orders, k * abs(source))
        * hankel(orders, k * abs(probe))
        * np.cos(orders * np.angle(probe / source))
    )
    scattered = -k / 4 * mie_coefficients(medium, radius, frequency, polarisation, orders) @ waves
    return complex(line_current(frequency, abs(probe - source)) + scattered)


def scattering_width(coefficients: Array, frequency: float) -> float:
    """The scattered power over the incident intensity, from the coefficients of all orders, of both signs."""
    return float(2 / (np.pi * frequency) * (abs(coefficients) ** 2).sum())


def cavity_frequency(medium: Medium, radius: float, polarisation: str, points: int = 14) -> float:
    """The lowest frequency of a conducting unit square with a cylinder in its middle.

    A sum of the cylinder's standing waves is made to meet the wall's condition at so many points, and the error
    falls exponentially with their number. In TM the mode has the square's symmetry, and in TE it is a dipole.
    """
    if polarisation == "tm":
        orders, angles = 4 * np.arange(points), (np.arange(points) + 0.5) / points * np.pi / 4
    else:
        orders, angles = 1 + 2 * np.arange(2 * points), (np.arange(2 * points) + 0.5) / points * np.pi / 4
    tilt = np.where(angles < np.pi / 4, angles, angles - np.pi / 2)[:, None]  # from the wall's normal
    r, turns = 0.5 / np.cos(tilt), np.outer(angles, orders)

    def determinant(frequency: float) -> float:
        k = 2 * np.pi * frequency
        p, q = cylinder_waves(medium, radius, frequency, polarisation, orders)

        def standing(order: ArrayLike, x: ArrayLike) -> Array:
            return np.asarray(p * bessel_j(order, x) - q * bessel_y(order, x))

        matrix = standing(orders, k * r) * np.cos(turns)
        if polarisation == "te":
            radial = k * slope(standing, orders, k * r) * np.cos(turns)
            matrix = radial * np.cos(tilt) + orders / r * standing(orders, k * r) * np.sin(turns) * np.sin(
                tilt
            )
        return float(np.linalg.det(matrix / abs(matrix).max(axis=0)))

    low, high = 0.05, 0.1
    sign = np.sign(determinant(low))
    while np.sign(determinant(high)) == sign:
        low, high = high, high + 0.05
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if np.sign(determinant(middle)) == sign else (low, middle)
    return low
