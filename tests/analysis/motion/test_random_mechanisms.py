"""Laws that hold for any mechanism, on seeded random ones with springs, stops and friction."""

import numpy as np
import pytest

import oloid
from oloid.model.mechanism.parts import Spring, Stop
from specimens.rigs import assert_close, random_mechanism, run, vectors


def restarted(model, poses, positions):
    """The same mechanism at rest in other poses. Its springs keep their lengths."""
    bodies = {
        name: {"near": None, "pose": {"position": list(position), "rotation": np.array(turn).tolist()}}
        for name, (position, turn) in poses.items()
        if name != "ground"
    }
    springs = [force for force in model.forces.values() if isinstance(force, Spring)]
    forces = {each.name: {"rest_length": float(np.linalg.norm(np.subtract(*each.at)))} for each in springs}
    initial = {"O": {"position": positions["O"], "velocity": 0}} if "O" in positions else None
    return model.with_changes(bodies=bodies, forces=forces, initial=initial)


@pytest.mark.parametrize("seed", [*range(16), 20, 46, 88])
def test_energy_balances_and_stops_hold(seed):
    model = random_mechanism(seed)
    result = run(model, 4.0, balance=1e-6)
    assert (np.diff(result["energy.dissipated"]) > -1e-8).all()
    for stop in (force for force in model.forces.values() if isinstance(force, Stop)):
        positions = result[f"{stop.coordinate}.position"]
        assert stop.lower - 1e-8 < positions.min() <= positions.max() < stop.upper + 1e-8


@pytest.mark.parametrize("seed", range(16))
def test_a_run_from_the_equilibrium_stays_there(seed):
    model = random_mechanism(seed)
    rest = oloid.equilibrium(model)
    assert rest.stability != "unstable"
    result = oloid.simulate(restarted(model, rest.assembly.poses, rest.assembly.positions), 0.5, 1)
    for body in model.bodies:
        assert_close(vectors(result, f"{body}.com.") - vectors(rest, f"{body}.com."), 0, 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_light_blow_rings_at_the_roots_of_the_modes(seed):
    model = random_mechanism(seed, contacts=False)
    modes = oloid.modes(model)
    body = list(model.bodies)[-1]
    at_rest = restarted(model, modes.assembly.poses, modes.assembly.positions)
    times, paths = np.linspace(0.02, 2, 200), []
    for size in (1e-3, -1e-3):  # their difference is free of the terms of second order
        blow = {"type": "force", "body": body, "at": [0.3, 0.2, 0.1], "value": [f"{size}*(t < 0.01)"] * 3}
        result = oloid.simulate(at_rest.with_changes(forces={"blow": blow}), 2.0, tolerance=1e-12)
        paths.append(vectors(result.at(times), f"{body}.com."))
    columns = []
    for index, kind in enumerate(modes.kinds):
        omega, ratio = 2 * np.pi * modes.frequencies[index], modes.damping_ratios[index]
        if kind == "neutral":
            columns += [np.ones_like(times), times]
        else:
            waves = np.exp(np.outer(np.roots([1, 2 * ratio * omega, omega**2]), times))
            columns += list(waves.real + waves.imag)
    motion, basis = paths[0] - paths[1], np.transpose(columns)
    assert_close(basis @ np.linalg.lstsq(basis, motion)[0], motion, 1e-5)
