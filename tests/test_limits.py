"""The table of limits in docs/case-file.md, and the memory at hand."""

import os
import resource
from functools import partial

import h5py
import pytest
import yaml
from support import ROOT, case, euler, kdv, maxwell, merged, scalar, uncertain

GAS = euler(4, {"rho": 1, "p": 1}, "wall", 1)
TEXT = yaml.safe_dump(GAS)
MESH = merged(scalar(4, ["u", "u"], {"u": 0}, "outflow", 1), grid=None) | {"grid": {"file": "data"}}
TABLE = GAS | {"initial": {"file": "data"}}


def with_density(formula, **sections):
    return merged(GAS, initial={"rho": formula}, **sections)


def joined(separator, pattern, count):
    return separator.join(pattern.format(n) for n in range(count))


def with_variables(count, method="sobol", **keys):
    variables = {f"a{n}": [0, 1] for n in range(count)}
    return maxwell([4, 4], {}, "wall", 1, uncertainty=uncertain(method, variables, samples=2, **keys))


def with_media(*media):
    layers = {"level_set": "x", "interfaces": list(range(len(media) - 1)), "media": list(media)}
    return maxwell([4, 4], {}, "wall", 0, equation=layers)


def jump(name, ratio):
    return GAS | {"initial": [GAS["initial"], GAS["initial"] | {"where": "x > 0.5", name: ratio}]}


def pending(count):
    return "1 + " + joined("", "max(x + {}, ", count - 1) + "x" + ")" * (count - 1)


# A case of a given size, the largest that is taken, and the refusal of the next.
LIMITS = {
    "bytes": (lambda n: TEXT.ljust(n, "#"), 4_000_000, "limit of 4 MB"),
    "keys": (lambda n: GAS | {"constants": {f"a{k}": 1 for k in range(n)}}, 2000, "more than 2000 keys"),
    "anchors": (lambda n: TEXT + f"constants: {{{joined(', ', 'a{0}: &a{0} 1', n)}}}", 1000, "1000 anchors"),
    "formula length": (lambda n: with_density("1".ljust(n - 2) + "+0"), 100_000, "longer than 100000"),
    "formula nesting": (lambda n: with_density("(" * n + "1" + ")" * n), 200, "nested more than 200 deep"),
    "terms": (lambda n: with_density("+".join("x" * n)), 2000, "more than 2000 terms"),
    "pending terms": (lambda n: with_density(pending(n)), 31, "more than 32 intermediate values"),
    "arguments": (lambda n: with_density(f"max({joined(',', '{}', n)})"), 16, "more than 16 arguments"),
    "constants": (
        lambda n: with_density(joined("+", "a{}", n), constants={f"a{k}": 1 for k in range(n)}),
        256,
        "more than 256 constants",
    ),
    "frames": (lambda n: GAS | {"output": {"every": f"1/{n - 1}"}}, 100_000, "100001 frames"),
    "times": (
        lambda n: yaml.safe_dump(GAS | {"time": {"end": n - 1}}) + f"output: {{times: {list(range(n))}}}",
        100_000,
        "limit is 100000 frames",
    ),
    "probes": (lambda n: GAS | {"output": {"probes": [0.5] * n}}, 1000, "limit is 1000 probes"),
    "variables": (lambda n: with_variables(n, "chaos", degree=0), 1000, "limit is 1000 variables"),
    "degree": (lambda n: with_variables(1, "chaos", degree=n), 63, "from 0 to 63"),
    "interfaces": (lambda n: with_media(*({} for _ in range(n + 1))), 1000, "limit is 1000 interfaces"),
}


@pytest.mark.parametrize("name", LIMITS)
@pytest.mark.thinned(3)
def test_a_limit_is_reached_but_not_passed(machstem, name):
    make, limit, message = LIMITS[name]
    machstem("check", machstem.save(make(limit)))
    assert message in machstem("check", machstem.save(make(limit + 1)), code=2).stderr


@pytest.mark.parametrize(
    ("description", "message"),
    [
        (f"a: {[1] * 200_000}", "more than 200000 values"),
        ("a: " + "[" * 32, "nested more than 32 deep"),
        (
            "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25)),
            "200000 values",
        ),
        (f"a: &a {'x' * 1_000_000}\nb: [{'*a, ' * 16}]", "16 MB"),
        (f"a: &a {'[' * 20}{']' * 20}\nb: {'[' * 20}*a{']' * 20}", "nesting 32 deep"),
        (merged(GAS, grid={"cells": 2**32 + 4}), "from 1 to 1000000000"),
        (euler([2**22] * 3, GAS["initial"], "wall", 1), "more than the limit of 1e+12"),
        (merged(GAS, grid={"cells": 10**7 + 1, "perturb": 0.1}), "up to 10000000 cells"),
        (case("flood", grid={"voronoi": 10**7 + 1}), "to 10000000"),
        (kdv(2**27 + 1, 0, 1), "to 134217728 cells"),
        (merged(with_variables(1), uncertainty={"samples": 10**9 + 1}), "to 1000000000"),
        (with_variables(7, "chaos", degree=7, basis="tensor"), "2.1e+06 modes, and the limit is 1000000"),
        (with_variables(250, "chaos", degree=63, basis="tensor"), "the limit is 1000000"),
        (merged(with_variables(1), output={"probes": [[0, 0]], "probe_every": 9e-6}), "100000 times"),
        (with_media({}, {"mu": 2e12}), "1e+12"),
        (merged(GAS, initial={"u": 2e5}), "Mach"),
        (jump("rho", 2e40), "1e+40"),
        (jump("p", 2e40), "1e+40"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_case_past_a_limit_is_refused(machstem, description, message):
    assert message in machstem("check", machstem.save(description), code=2, timeout=30).stderr


@pytest.mark.parametrize("description", [merged(GAS, initial={"u": 200}), jump("rho", 2e12)])
def test_single_precision_has_lower_limits(machstem, description):
    machstem("check", name := machstem.save(description))
    assert "double precision" in machstem("check", name, "--precision", "single", code=2).stderr


def test_data_files_past_a_limit_are_refused(machstem):
    def complaint(description):
        return machstem("check", machstem.save(description), code=2, timeout=30).stderr

    machstem.save("a," * 999 + "rho,p\n", "data")
    assert "data:1: the limit is 1000 columns" in complaint(TABLE)
    machstem.save("\n" * 1000 + "rho,p\n" + "1,1\n" * 4, "data")
    assert "within 1000 lines" in complaint(TABLE)
    machstem.save("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 20000001 1 20000001\n", "data")
    assert "data:5: the limit is 20000000 nodes" in complaint(MESH)
    os.truncate(machstem.directory / "data", 2 * 10**9 + 1)
    assert "the limit is 2 GB" in complaint(TABLE)
    assert "the limit is 2 GB" in complaint(MESH)
    machstem.save((ROOT / "cases/pillar.msh").read_bytes(), "data")
    assert "no such physical curve" in complaint(
        MESH | {"boundary": dict.fromkeys(range(50, 150), "outflow")}
    )
    assert "up to 100" in complaint(MESH | {"boundary": dict.fromkeys(range(50, 151), "outflow")})


@pytest.mark.parametrize(
    "description",
    [
        case("riemann-3", grid={"cells": [900_000, 900_000]}),
        case("spherical-blast", grid={"cells": [30, 30, 10**9]}),
        case("interfaces-three", grid={"cells": [10**6, 10**6]}, uncertainty={"degree": 63}),
        case("random-sod", grid={"cells": 10**9}, output={"every": 3e-6}),
    ],
)
def test_a_grid_beyond_any_memory_is_refused_at_once(machstem, description):
    results = machstem.run(description, code=4, timeout=30)
    assert any(f"{unit} of memory" in results.process.stderr for unit in ("TB", "PB"))
    assert not results.directory.exists()


@pytest.mark.usefixtures("plain_build")
@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_ulimit_counts_as_the_memory_at_hand(machstem, kind):
    run = partial(machstem.run, timeout=30, preexec_fn=lambda: resource.setrlimit(kind, (10**9, 10**9)))
    run(GAS)
    assert "room for the stacks" in run(GAS, "--threads", 4000, code=4).process.stderr
    assert (
        "fewer samples"
        in run(case("random-interfaces", uncertainty={"samples": 10**8}), code=4).process.stderr
    )
    for large in (case("sod", grid={"cells": 10**9}), case("flood", grid={"voronoi": 10**7})):
        assert "has 1 GB" in run(large, code=4).process.stderr
    with h5py.File(machstem.directory / "data", "w") as file:
        file.create_dataset("rho", (2 * 10**8,), "f8", chunks=(1024,))
    assert "not enough memory for the 2e+08 values of 'rho'" in run(TABLE, code=4).process.stderr
    os.truncate(machstem.directory / machstem.save("", "data"), 10**9)
    for description in (TABLE, MESH):
        assert "data: reading it needs 4 GB of memory" in run(description, code=4).process.stderr
