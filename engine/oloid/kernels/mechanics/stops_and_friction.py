"""Coulomb friction and rigid stops on joint coordinates.

Friction's mode is the sign of the sliding velocity, or 0 while it sticks. A stop's is +1 or −1 while the
coordinate rests on its upper or lower limit, or 0. Sticking and resting contacts are *held*: their forces
are the bounded ones that leave the least acceleration, by Gauss's principle.
"""

from __future__ import annotations

import math

from oloid.kernels.data.spatial_algebra import cross, norm
from oloid.kernels.data.tables import ELEMENT_VALUES, NONE, SLIDE, Contact, Tables
from oloid.kernels.data.workspace import AT_STOP, FRICTION_LOCK, OK, Workspace, clear, copy_values
from oloid.kernels.mechanics.balance import find_unbalance
from oloid.kernels.mechanics.dense import factor_symmetric, solve_symmetric
from oloid.kernels.mechanics.reactions import find_reactions
from oloid.kernels.mechanics.response import respond
from oloid.kernels.mechanics.tree import largest_scaled
from oloid.kernels.runtime.decorators import inline, kernel, optional_kernel
from oloid.kernels.runtime.structs import Array, tail

_MOST_ROUNDS = 400
_NOISE = 1e-10  # relative: a held coordinate's acceleration below this is rounding
_AT_REST = 1e-9  # of the greatest speed so far
_LEAST_BOUNCE = 1e-10  # in sizes or radians: a lower bounce comes to rest


@inline
def _bounds(m: Tables, d: Workspace, index: int) -> tuple[float, float]:
    contact = m.forces.contacts[index]
    if contact.is_stop:
        return (-math.inf, 0.0) if d.modes[contact.switch] > 0 else (0.0, math.inf)
    return -d.contact_limits[index], d.contact_limits[index]


@inline
def _mobility(m: Tables, d: Workspace, i: int, j: int) -> float:
    """The acceleration of held contact i per unit of force at held contact j."""
    return d.contact_responses[j * m.link_count + m.forces.contacts[d.held[i]].link]


@kernel
def _list_held(m: Tables, d: Workspace) -> None:
    d.held_count = 0
    for index in range(m.forces.contact_count):
        contact = m.forces.contacts[index]
        d.contact_forces[index] = 0.0
        if (d.modes[contact.switch] != 0) == (contact.is_stop != 0):
            response = tail(d.contact_responses, d.held_count * m.link_count)
            clear(response, m.link_count)
            clear(d.change, m.link_count)
            d.change[contact.link] = 1.0
            respond(m, d, d.change, response)
            if (
                abs(response[contact.link])
                < 1e-12 * largest_scaled(m, response) * m.column_scales[contact.link]
            ):
                clear(response, m.link_count)
            d.held[d.held_count] = index
            d.held_count += 1


@kernel
def _push(m: Tables, d: Workspace, i: int, force: float, rates: Array[float]) -> None:
    """Set held contact i's force, within its bounds, and update the rates."""
    low, high = _bounds(m, d, d.held[i])
    force = min(max(force, low), high)
    change, d.contact_forces[d.held[i]] = force - d.contact_forces[d.held[i]], force
    for k in range(1, m.link_count):
        rates[k] += change * d.contact_responses[i * m.link_count + k]


@inline
def _is_inside(m: Tables, d: Workspace, i: int) -> bool:
    low, high = _bounds(m, d, d.held[i])
    return low < d.contact_forces[d.held[i]] < high


@inline
def _miss(m: Tables, d: Workspace, i: int, rates: Array[float], targets: Array[float]) -> float:
    return targets[d.held[i]] - rates[m.forces.contacts[d.held[i]].link]


@kernel
def _settle_inside(m: Tables, d: Workspace, rates: Array[float], targets: Array[float]) -> int:
    """Newton's steps for the forces inside their bounds, until none meets one. 1 if all are determined."""
    count, step, lost = d.held_count, d.contact_work, NONE
    for _ in range(count + 1):
        for i in range(count):
            inside = _is_inside(m, d, i)
            step[i] = _miss(m, d, i, rates, targets) if inside else 0.0
            for j in range(i + 1):
                both = inside and _is_inside(m, d, j)
                d.contact_matrix[i * count + j] = _mobility(m, d, i, j) if both else 1.0 * (i == j)
        lost = factor_symmetric(d.contact_matrix, count, 1e-11)
        solve_symmetric(d.contact_matrix, count, step)
        share, blocked, bound = 1.0, NONE, 0.0
        for i in range(count):
            low, high = _bounds(m, d, d.held[i])
            ahead = high if step[i] > 0.0 else low
            if step[i] != 0.0 and (ahead - d.contact_forces[d.held[i]]) / step[i] < share:
                share, blocked, bound = (ahead - d.contact_forces[d.held[i]]) / step[i], i, ahead
        for i in range(count):
            _push(m, d, i, bound if i == blocked else d.contact_forces[d.held[i]] + share * step[i], rates)
        if blocked == NONE:
            break
    return 1 if lost == NONE else 0


@kernel
def _hold(m: Tables, d: Workspace, rates: Array[float], targets: Array[float]) -> None:
    """Bring the held coordinates' rates as near to `targets` as bounded forces can.

    An active-set method: a Gauss–Seidel sweep takes forces off their bounds, and Newton settles the rest.
    """
    determined = 0
    for _ in range(_MOST_ROUNDS):
        moved, freed, size = 0.0, 0.0, 0.0
        for i in range(d.held_count):
            index, own = d.held[i], _mobility(m, d, i, i)
            if own > 0.0:
                before, was_inside = d.contact_forces[index], _is_inside(m, d, i)
                _push(m, d, i, before + _miss(m, d, i, rates, targets) / own, rates)
                change = own * (d.contact_forces[index] - before) ** 2
                moved, freed = moved + change, freed if was_inside else freed + change
                size += own * d.contact_forces[index] ** 2
        if (freed if determined else moved) <= 1e-27 * size:
            return
        determined = _settle_inside(m, d, rates, targets)


@inline
def _contact_targets(m: Tables, d: Workspace) -> Array[float]:
    targets = tail(d.contact_work, m.forces.contact_count)
    clear(targets, m.forces.contact_count)
    return targets


@inline
def _add_efforts(m: Tables, d: Workspace, efforts: Array[float], sign: float) -> None:
    for index in range(m.forces.contact_count):
        efforts[m.forces.contacts[index].link] += sign * d.contact_forces[index]


@inline
def _update_limits(m: Tables, d: Workspace) -> float:
    """Set each friction limit from its joint's reaction, and return the largest relative change."""
    _add_efforts(m, d, d.efforts, 1.0)
    find_unbalance(m, d)
    _add_efforts(m, d, d.efforts, -1.0)
    find_reactions(m, d)
    change = 0.0
    for index in range(m.forces.contact_count):
        contact = m.forces.contacts[index]
        if contact.load_factor > 0.0:
            axis, force = d.axes[contact.link], d.reactions[contact.joint].linear
            direction = axis.linear if m.links[contact.link].kind == SLIDE else axis.angular
            limit = contact.constant + contact.load_factor * norm(cross(direction, force))
            floor = (
                1e-3 * contact.load_factor * (norm(force) + norm(d.reactions[contact.joint].angular) / m.size)
            )
            relative = abs(limit - d.contact_limits[index]) / (limit + floor + 1e-12)
            if not relative <= change:
                change, d.culprit = relative, contact.element
            d.contact_limits[index] = limit
    return change


@inline
def _rest_speed(m: Tables, d: Workspace, contact: Contact) -> float:
    return d.rest_speed * m.column_scales[contact.link]


@inline
def _set_margins(m: Tables, d: Workspace) -> None:
    pull = largest_scaled(m, d.unforced)
    d.rest_speed = _AT_REST * (d.top_speed + math.sqrt(pull))
    for index in range(m.forces.contact_count):
        contact = m.forces.contacts[index]
        position, velocity = d.q[contact.link], d.v[contact.link]
        if contact.is_stop:
            d.margins[contact.switch] = min(position - contact.lower, contact.upper - position)
        else:
            d.margins[contact.switch] = d.modes[contact.switch] * velocity + 1e-3 * _rest_speed(m, d, contact)
    noise = _NOISE * (pull + d.top_speed * d.top_speed)
    for i in range(d.held_count):
        index = d.held[i]
        contact, force = m.forces.contacts[index], abs(d.contact_forces[index])
        reserve = force if contact.is_stop else d.contact_limits[index] - force
        slack = noise * m.column_scales[contact.link] + _mobility(m, d, i, i) * (reserve + _NOISE * force)
        d.margins[contact.switch] = slack - abs(d.a[contact.link])


@optional_kernel
def apply_contacts(m: Tables, d: Workspace) -> int:
    """Add the contacts' forces to d.efforts and their effect to d.a. Needs `factor_mass`."""
    forces = m.forces
    _list_held(m, d)
    copy_values(d.a, d.unforced, m.link_count)
    for index in range(forces.contact_count):
        d.contact_limits[index] = forces.contacts[index].constant
    change = 0.0
    for _ in range(_MOST_ROUNDS):
        for index in range(forces.contact_count):
            d.contact_forces[index] = -d.modes[forces.contacts[index].switch] * d.contact_limits[index]
        clear(d.change, m.link_count)
        _add_efforts(m, d, d.change, 1.0)
        copy_values(d.unforced, d.a, m.link_count)
        respond(m, d, d.change, d.a)
        _hold(m, d, d.a, _contact_targets(m, d))
        if not forces.load_dependent or change < 0.0:
            break
        change = _update_limits(m, d)
        if change < 1e-13:
            change = -1.0  # once more, so that the forces are those of the last limits
    if not change < 1e-9:
        return FRICTION_LOCK
    _add_efforts(m, d, d.efforts, 1.0)
    _set_margins(m, d)
    for index in range(forces.contact_count):
        contact = forces.contacts[index]
        d.element_values[ELEMENT_VALUES * contact.element + 1] = d.contact_forces[index]
        d.dissipation -= d.contact_forces[index] * d.v[contact.link]
    return OK


@optional_kernel
def still_held(m: Tables, d: Workspace) -> int:
    """Take out the velocity that rounding and truncation have given held coordinates; 1 if there are any."""
    _list_held(m, d)
    for index in range(m.forces.contact_count):
        d.contact_limits[index] = math.inf
    _hold(m, d, d.v, _contact_targets(m, d))
    return 1 if d.held_count else 0


@optional_kernel
def strike_stops(m: Tables, d: Workspace) -> int:
    """Apply the impulses of the stops that are being touched; rest on those that are not left again.

    Friction is set to slide or stick by the new velocities. `release_contacts` completes the choice.
    """
    forces, targets = m.forces, _contact_targets(m, d)
    pull = largest_scaled(m, d.a)
    d.rest_speed = max(d.rest_speed, _AT_REST * d.top_speed)
    for index in range(forces.contact_count):
        contact = forces.contacts[index]
        position, reach = d.q[contact.link], 1e-9 * m.column_scales[contact.link]
        side = 1 if position >= contact.upper - reach else -1 if position <= contact.lower + reach else 0
        d.modes[contact.switch] = side if contact.is_stop else 1
        rebound = contact.restitution * d.v[contact.link] / m.column_scales[contact.link]
        if side * rebound > 0.0 and rebound * rebound > 2.0 * _LEAST_BOUNCE * pull:
            targets[index] = -contact.restitution * d.v[contact.link]
    _list_held(m, d)
    _hold(m, d, d.v, targets)
    for index in range(forces.contact_count):
        contact = forces.contacts[index]
        velocity, rest = d.v[contact.link], _rest_speed(m, d, contact)
        if not contact.is_stop:
            d.modes[contact.switch] = 1 if velocity > rest else -1 if velocity < -rest else 0
        elif d.modes[contact.switch] * velocity > rest:
            d.culprit = contact.element
            return AT_STOP
        elif d.modes[contact.switch] * velocity < -rest:
            d.modes[contact.switch] = 0
    return OK


@optional_kernel
def release_contacts(m: Tables, d: Workspace) -> int:
    """After `apply_contacts`: let go of the held coordinates that accelerate all the same."""
    for i in range(d.held_count):
        contact = m.forces.contacts[d.held[i]]
        if d.margins[contact.switch] < 0.0:
            direction = 1 if d.a[contact.link] > 0.0 else -1
            if contact.is_stop and direction == d.modes[contact.switch]:
                d.culprit = contact.element
                return AT_STOP
            d.modes[contact.switch] = 0 if contact.is_stop else direction
    return OK
