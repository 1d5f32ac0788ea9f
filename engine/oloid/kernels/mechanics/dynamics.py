"""Accelerations at a state: the index-1 form of the equations of motion."""

from __future__ import annotations

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import OK, Workspace, clear, copy_values
from oloid.kernels.mechanics.balance import apply_forces, find_unbalance, subtract_momentum
from oloid.kernels.mechanics.constraints import acceleration_targets
from oloid.kernels.mechanics.elimination import solve
from oloid.kernels.mechanics.projection import match_velocities
from oloid.kernels.mechanics.response import factor_mass, respond
from oloid.kernels.mechanics.stops_and_friction import apply_contacts
from oloid.kernels.mechanics.tree import move_links
from oloid.kernels.runtime.decorators import kernel


@kernel
def accelerate(m: Tables, d: Workspace) -> int:
    """d.a at a state that is linearised and factorised.

    The constraints fix the dependent accelerations for zero independent ones. The forces that this leaves
    out of balance then accelerate the freedoms.
    """
    move_links(m, d)
    if m.freedoms or d.rank == m.rank:  # else nothing determines the rest, so the given values stay
        clear(d.a, m.link_count)
    status = OK
    if m.row_count:
        status = acceleration_targets(m, d)
        solve(d, d.row_work, d.a)
    if status == OK:
        status = apply_forces(m, d)
    if status == OK and m.freedoms:
        find_unbalance(m, d)
        status = factor_mass(m, d)
        if status == OK:
            respond(m, d, d.unbalance, d.a)
    if status == OK and m.forces.contact_count:
        status = apply_contacts(m, d)
    return status


@kernel
def match_velocities_by_impulse(m: Tables, d: Workspace) -> int:
    """Change d.v as impulses of the constraints would, which is by the least kinetic energy.

    The velocities that came in are left in d.held_state.
    """
    copy_values(d.v, d.held_state, m.link_count)
    match_velocities(m, d)
    for k in range(m.link_count):
        d.change[k], d.unbalance[k] = d.v[k] - d.held_state[k], 0.0
    if not m.freedoms:
        return OK
    subtract_momentum(m, d, d.change, d.unbalance)
    status = factor_mass(m, d)
    if status == OK:
        respond(m, d, d.unbalance, d.v)
    return status
