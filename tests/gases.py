"""Problems that the tests of a gas share: turned tubes, violent data and manufactured solutions."""

import ast
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from support import euler, merged

FLUXES = ["lax-friedrichs", "local-lax-friedrichs", "roe", "hllc"]
FACE_SCHEMES = ["lax-friedrichs", "hllc"]
SIDES = [("left", "right"), ("bottom", "top"), ("back", "front")]
plain = pytest.mark.usefixtures("plain_build")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def some(rows, stride):
    """Parameters of which every stride-th runs by default, and the rest with --slow."""
    return [slow(*row) if n % stride else row for n, row in enumerate(rows)]


@dataclass(frozen=True)
class Tube:
    """Lays a 1D problem along an axis of a grid, in either direction. The problem's formulas use the distance s
    from its start, and its velocity u points along s. The other axes are periodic, with three wide cells."""

    dimensions: int = 1
    axis: int = 0
    sign: int = 1

    def __str__(self):
        return f"{self.dimensions}D{'+' if self.sign > 0 else '-'}{'xyz'[self.axis]}"

    def vector(self, size):
        return [f"{self.sign}*({size})" if axis == self.axis else 0 for axis in range(self.dimensions)]

    def turned(self, state):
        if isinstance(state, list):
            return [self.turned(entry) for entry in state]
        if isinstance(state, str) or "u" not in state:
            return state
        return merged(state, u=None) | {"uvw"[self.axis]: self.vector(state["u"])[self.axis]}

    def case(self, cells, length, initial, sides, end, **sections):
        name = "xyz"[self.axis]
        counts = [cells if axis == self.axis else 3 for axis in range(self.dimensions)]
        ends = dict(zip(SIDES[self.axis][:: self.sign], map(self.turned, sides), strict=True))
        base = euler(
            counts,
            self.turned(initial),
            {"all": "periodic"} | ends if self.dimensions > 1 else ends,
            end,
            constants={"s": name if self.sign > 0 else f"{length} - {name}"},
            grid={axis: [0, length] for axis in "xyz"[: self.dimensions]},
        )
        return merged(base, **sections)

    def along(self, results, field, frame=-1):
        """The values on one line of cells, in the order of s."""
        values = results.frame(frame)["uvw"[self.axis] if field == "u" else field]
        line = np.moveaxis(values.T, self.axis, -1)[(0,) * (self.dimensions - 1)][:: self.sign]
        return self.sign * line if field == "u" else line


FORWARD, BACKWARD, UP, DOWN = Tube(), Tube(sign=-1), Tube(2, 1), Tube(2, 1, -1)
NEARER, FURTHER = Tube(3, 2), Tube(3, 2, -1)


def top_speed(results):
    frame = results.frame()
    return np.sqrt(sum(frame[name] ** 2 for name in "uvw" if name in frame)).max()


def violent_patches(seed, dimensions):
    """Balls of very different gas that collide and part at several times the speed of sound. The tracer `dye` is 0
    or 1 in each, and `soot` lies in between."""
    random = np.random.default_rng(seed)
    patches = []
    for n in range(8):
        state = {"rho": 10 ** random.uniform(-2, 1), "p": 10 ** random.uniform(-1, 2)}
        state |= {name: random.uniform(-5, 5) for name in "uvw"[:dimensions]}
        state |= {"dye": n % 2, "soot": random.uniform()}
        distance = " + ".join(f"({axis} - {random.uniform()})^2" for axis in "xyz"[:dimensions])
        patches.append(state | ({"where": f"{distance} < {0.02 * dimensions**2}"} if n else {}))
    return patches


def refusal(machstem, description, *arguments):
    return machstem.run(description, *arguments, code=2).process.stderr


def product(*factors):
    return "0" if "0" in factors else "*".join(f"({factor})" for factor in factors if factor != "1") or "1"


def total(*terms):
    return " + ".join(term for term in terms if term != "0") or "0"


@cache
def derivative(formula, variable):
    """Differentiates a formula in Python's syntax. Exponents must be constant."""
    node = ast.parse(formula, mode="eval").body
    if not any(isinstance(part, ast.Name) and part.id == variable for part in ast.walk(node)):
        return "0"
    if isinstance(node, ast.Name):
        return "1"
    if isinstance(node, ast.UnaryOp):
        return product("-1", derivative(ast.unparse(node.operand), variable))
    if isinstance(node, ast.Call):
        inner = ast.unparse(node.args[0])
        outer = {"sin": "cos", "cos": "-sin", "exp": "exp"}[node.func.id]
        return product(f"{outer}({inner})", derivative(inner, variable))
    a, b = ast.unparse(node.left), ast.unparse(node.right)
    da, db = derivative(a, variable), derivative(b, variable)
    return {
        ast.Add: total(da, db),
        ast.Sub: total(da, product("-1", db)),
        ast.Mult: total(product(da, b), product(a, db)),
        ast.Div: total(product(da, f"1/({b})"), product(db, f"-({a})/({b})**2")),
        ast.Pow: product(b, f"({a})**({b} - 1)", da),
    }[type(node.op)]


def manufactured(state, boundary, end, viscosity="0", potential="0", geometry="cartesian", **sections):
    """A case whose sources make `state` an exact solution of the Navier-Stokes equations. The state has formulas for
    rho, T, the velocity and perhaps the tracer `dye`. The gas has gamma 1.4, R = 1 and the Prandtl number 0.72."""
    velocity = [state[name] for name in "uvw" if name in state]
    axes, rho, temperature = "xyz"[: len(velocity)], state["rho"], state["T"]
    curvature = {"cartesian": "0", "spherical": "2"}.get(geometry, "1")
    spreading, mu = product(curvature, f"1/{axes[-1]}"), viscosity.replace("T", f"({temperature})")

    def divergence(vector):
        return total(*map(derivative, vector, axes), product(spreading, vector[-1]))

    def balance(density, other_fluxes, *other_terms):
        fluxes = [total(product(density, u), flux) for u, flux in zip(velocity, other_fluxes, strict=True)]
        return total(derivative(density, "t"), divergence(fluxes), *other_terms)

    # These tensors are the flux of momentum, so they hold the pressure less the viscous stress.
    isotropic = total(product(rho, temperature), product("2/3", mu, divergence(velocity)))
    hoop = total(isotropic, product("-2", mu, velocity[-1], f"1/{axes[-1]}"))
    push = [
        [
            total(isotropic if i == j else "0", product("-1", mu, total(derivative(u, j), derivative(v, i))))
            for v, j in zip(velocity, axes, strict=True)
        ]
        for u, i in zip(velocity, axes, strict=True)
    ]
    weight = [product(rho, derivative(potential, axis)) for axis in axes]
    energy = product(rho, total(product("2.5", temperature), *(f"({u})**2/2" for u in velocity)))
    work_and_heat = [
        total(*map(product, row, velocity), product("-3.5/0.72", mu, derivative(temperature, axis)))
        for row, axis in zip(push, axes, strict=True)
    ]
    none = ["0"] * len(axes)
    source = {
        "mass": balance(rho, none),
        "momentum": [balance(product(rho, u), push[n], weight[n]) for n, u in enumerate(velocity)],
        "energy": balance(energy, work_and_heat, *map(product, weight, velocity)),
    }
    source["momentum"][-1] = total(source["momentum"][-1], product("-1", spreading, hoop))
    equation = {"source": source, "viscosity": viscosity, "potential": potential}
    equation = {key: value for key, value in equation.items() if value != "0"}
    if "dye" in state:
        source["dye"], equation["tracers"] = balance(product(rho, state["dye"]), none), ["dye"]
    base = euler(
        [8] * len(axes), state, boundary, end, equation=equation, grid={"geometry": geometry}, exact=state
    )
    return merged(base, **sections)


def smooth_state(dimensions):
    """A steady periodic state, in which each variable varies along every axis and no two are in phase."""
    means = {"rho": 1, "T": 1.1} | dict(zip("uvw"[:dimensions], [0.5, -0.4, 0.3], strict=False))
    state = {}
    for n, (name, mean) in enumerate(means.items()):
        phase = "".join(f" {'+-'[n >> k & 1]} {axis}" for k, axis in enumerate("xyz"[:dimensions]))
        state[name] = f"{mean} + 0.1*sin(2*pi*({0.13 * (n + 1):.2f}{phase}))"
    return state


def orders_of(machstem, description, cells):
    """The order of each variable's L1 error between two grids."""
    return {name: norms["l1"] for name, norms in machstem.converge(description, cells)[-1]["orders"].items()}
