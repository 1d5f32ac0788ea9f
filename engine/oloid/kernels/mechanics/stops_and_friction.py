"""Coulomb friction and rigid stops on joint coordinates.

Friction's mode is the sign of the sliding velocity, or 0 while it sticks. A stop's is +1 or −1 while the
coordinate rests on its upper or lower limit, or 0. Both are *restraints*. Those that stick or rest are
*held*: their forces are the bounded ones that leave the least acceleration, by Gauss's principle.
"""

from __future__ import annotations

import math

from oloid.kernels.data.spatial_algebra import cross, norm
from oloid.kernels.data.tables import ELEMENT_VALUES, NONE, SLIDE, Restraint, Tables
from oloid.kernels.data.workspace import AT_STOP, FRICTION_LOCK, OK, Workspace, clear, copy_values
from oloid.kernels.mechanics.balance import find_unbalance
from oloid.kernels.mechanics.dense import factor_symmetric, solve_symmetric
from oloid.kernels.mechanics.reactions import find_reactions
from oloid.kernels.mechanics.response import respond
from oloid.kernels.mechanics.tree import largest_scaled
from oloid.kernels.runtime.decorators import inline, kernel, optional_kernel
from oloid.kernels.runtime.structs import Array, tail

_MOST_ROUNDS = 400  # friction close to self-locking converges slowly
_IMMOBILE = 1e-12  # of the other coordinates' response: the drives hold this one
_DEPENDENT = 1e-11  # a relative pivot below this: other restraints already hold that motion
_SETTLED = 1e-27  # of the forces' square: a sweep that changes them less moves only rounding
_LIMITS_SETTLED = 1e-13  # a relative change in the friction limits that is rounding
_LIMITS_USABLE = 1e-9  # one that will do, if the rounds run out
_LIMIT_FLOOR = 1e-3  # of a joint's whole load: a smaller limit's change is judged against this
_NO_LOAD = 1e-12  # in SI: the floor for a joint that carries nothing
_TOUCHING = 1e-9  # in sizes or radians: this near to a stop, a coordinate is on it
_REVERSAL = 1e-3  # of the rest speed: sliding ends this far past zero, so that a start from rest is no event
_NOISE = 1e-10  # relative: a held coordinate's acceleration below this is rounding
_AT_REST = 1e-9  # of the greatest speed so far
_LEAST_BOUNCE = 1e-10  # in sizes or radians: a lower bounce comes to rest


@inline
def _bounds(m: Tables, d: Workspace, index: int) -> tuple[float, float]:
    restraint = m.forces.restraints[index]
    if restraint.is_stop:
        return (-math.inf, 0.0) if d.modes[restraint.switch] > 0 else (0.0, math.inf)
    return -d.restraint_limits[index], d.restraint_limits[index]


@inline
def _mobility(m: Tables, d: Workspace, i: int, j: int) -> float:
    """The acceleration of held restraint i per unit of force at held restraint j."""
    return d.restraint_responses[j * m.link_count + m.forces.restraints[d.held[i]].link]


@kernel
def _list_held(m: Tables, d: Workspace) -> None:
    d.held_count = 0
    for index in range(m.forces.restraint_count):
        restraint = m.forces.restraints[index]
        d.restraint_forces[index] = 0.0
        if (d.modes[restraint.switch] != 0) == (restraint.is_stop != 0):
            response = tail(d.restraint_responses, d.held_count * m.link_count)
            clear(response, m.link_count)
            clear(d.restraint_efforts, m.link_count)
            d.restraint_efforts[restraint.link] = 1.0
            respond(m, d, d.restraint_efforts, response)
            if (
                abs(response[restraint.link])
                < _IMMOBILE * largest_scaled(m, response) * m.column_scales[restraint.link]
            ):
                clear(response, m.link_count)
            d.held[d.held_count] = index
            d.held_count += 1


@kernel
def _push(m: Tables, d: Workspace, i: int, force: float, rates: Array[float]) -> None:
    """Set held restraint i's force, within its bounds, and update the rates."""
    low, high = _bounds(m, d, d.held[i])
    force = min(max(force, low), high)
    change, d.restraint_forces[d.held[i]] = force - d.restraint_forces[d.held[i]], force
    for k in range(1, m.link_count):
        rates[k] += change * d.restraint_responses[i * m.link_count + k]


@inline
def _is_inside(m: Tables, d: Workspace, i: int) -> bool:
    low, high = _bounds(m, d, d.held[i])
    return low < d.restraint_forces[d.held[i]] < high


@inline
def _miss(m: Tables, d: Workspace, i: int, rates: Array[float], targets: Array[float]) -> float:
    return targets[d.held[i]] - rates[m.forces.restraints[d.held[i]].link]


@kernel
def _settle_inside(m: Tables, d: Workspace, rates: Array[float], targets: Array[float]) -> int:
    """Newton's steps for the forces inside their bounds, until none meets one. 1 if all are determined."""
    count, step, lost = d.held_count, d.restraint_steps, NONE
    for _ in range(count + 1):
        for i in range(count):
            inside = _is_inside(m, d, i)
            step[i] = _miss(m, d, i, rates, targets) if inside else 0.0
            for j in range(i + 1):
                both = inside and _is_inside(m, d, j)
                d.restraint_matrix[i * count + j] = _mobility(m, d, i, j) if both else 1.0 * (i == j)
        lost = factor_symmetric(d.restraint_matrix, count, _DEPENDENT)
        solve_symmetric(d.restraint_matrix, count, step)
        share, blocked, bound = 1.0, NONE, 0.0
        for i in range(count):
            low, high = _bounds(m, d, d.held[i])
            ahead = high if step[i] > 0.0 else low
            if step[i] != 0.0 and (ahead - d.restraint_forces[d.held[i]]) / step[i] < share:
                share, blocked, bound = (ahead - d.restraint_forces[d.held[i]]) / step[i], i, ahead
        for i in range(count):
            _push(m, d, i, bound if i == blocked else d.restraint_forces[d.held[i]] + share * step[i], rates)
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
                before, was_inside = d.restraint_forces[index], _is_inside(m, d, i)
                _push(m, d, i, before + _miss(m, d, i, rates, targets) / own, rates)
                change = own * (d.restraint_forces[index] - before) ** 2
                moved, freed = moved + change, freed if was_inside else freed + change
                size += own * d.restraint_forces[index] ** 2
        if (freed if determined else moved) <= _SETTLED * size:
            return
        determined = _settle_inside(m, d, rates, targets)


@inline
def _zero_targets(m: Tables, d: Workspace) -> Array[float]:
    clear(d.restraint_targets, m.forces.restraint_count)
    return d.restraint_targets


@inline
def _add_efforts(m: Tables, d: Workspace, efforts: Array[float], sign: float) -> None:
    for index in range(m.forces.restraint_count):
        efforts[m.forces.restraints[index].link] += sign * d.restraint_forces[index]


@inline
def _update_limits(m: Tables, d: Workspace) -> float:
    """Set each friction limit from its joint's reaction, and return the largest relative change."""
    _add_efforts(m, d, d.efforts, 1.0)
    find_unbalance(m, d)
    _add_efforts(m, d, d.efforts, -1.0)
    find_reactions(m, d)
    change = 0.0
    for index in range(m.forces.restraint_count):
        restraint = m.forces.restraints[index]
        if restraint.load_factor > 0.0:
            axis, force = d.axes[restraint.link], d.reactions[restraint.joint].linear
            direction = axis.linear if m.links[restraint.link].kind == SLIDE else axis.angular
            limit = restraint.constant + restraint.load_factor * norm(cross(direction, force))
            floor = (
                _LIMIT_FLOOR
                * restraint.load_factor
                * (norm(force) + norm(d.reactions[restraint.joint].angular) / m.size)
            )
            relative = abs(limit - d.restraint_limits[index]) / (limit + floor + _NO_LOAD)
            if not relative <= change:
                change, d.culprit = relative, restraint.element
            d.restraint_limits[index] = limit
    return change


@inline
def _rest_speed(m: Tables, d: Workspace, restraint: Restraint) -> float:
    return d.rest_speed * m.column_scales[restraint.link]


@inline
def _set_margins(m: Tables, d: Workspace) -> None:
    pull = largest_scaled(m, d.unrestrained)
    d.rest_speed = _AT_REST * (d.top_speed + math.sqrt(pull))
    for index in range(m.forces.restraint_count):
        restraint = m.forces.restraints[index]
        position, velocity = d.q[restraint.link], d.v[restraint.link]
        if restraint.is_stop:
            d.margins[restraint.switch] = min(position - restraint.lower, restraint.upper - position)
        else:
            d.margins[restraint.switch] = d.modes[restraint.switch] * velocity + _REVERSAL * _rest_speed(
                m, d, restraint
            )
    noise = _NOISE * (pull + d.top_speed * d.top_speed)
    for i in range(d.held_count):
        index = d.held[i]
        restraint, force = m.forces.restraints[index], abs(d.restraint_forces[index])
        reserve = force if restraint.is_stop else d.restraint_limits[index] - force
        slack = noise * m.column_scales[restraint.link] + _mobility(m, d, i, i) * (reserve + _NOISE * force)
        d.margins[restraint.switch] = slack - abs(d.a[restraint.link])


@optional_kernel
def apply_restraints(m: Tables, d: Workspace) -> int:
    """Add the restraints' forces to d.efforts and their effect to d.a. Needs `factor_mass`."""
    forces = m.forces
    _list_held(m, d)
    copy_values(d.a, d.unrestrained, m.link_count)
    for index in range(forces.restraint_count):
        d.restraint_limits[index] = forces.restraints[index].constant
    change, settled = 0.0, not forces.load_dependent
    for _ in range(_MOST_ROUNDS):
        for index in range(forces.restraint_count):
            d.restraint_forces[index] = -d.modes[forces.restraints[index].switch] * d.restraint_limits[index]
        clear(d.restraint_efforts, m.link_count)
        _add_efforts(m, d, d.restraint_efforts, 1.0)
        copy_values(d.unrestrained, d.a, m.link_count)
        respond(m, d, d.restraint_efforts, d.a)
        _hold(m, d, d.a, _zero_targets(m, d))
        if settled:
            break
        change = _update_limits(m, d)
        settled = change < _LIMITS_SETTLED  # one more round makes the forces those of these limits
    if not change < _LIMITS_USABLE:
        return FRICTION_LOCK
    _add_efforts(m, d, d.efforts, 1.0)
    _set_margins(m, d)
    for index in range(forces.restraint_count):
        restraint = forces.restraints[index]
        d.element_values[ELEMENT_VALUES * restraint.element + 1] = d.restraint_forces[index]
        d.dissipation -= d.restraint_forces[index] * d.v[restraint.link]
    return OK


@optional_kernel
def still_held(m: Tables, d: Workspace) -> int:
    """Take out the velocity that rounding and truncation have given held coordinates; 1 if there are any."""
    _list_held(m, d)
    for index in range(m.forces.restraint_count):
        d.restraint_limits[index] = math.inf
    _hold(m, d, d.v, _zero_targets(m, d))
    return 1 if d.held_count else 0


@optional_kernel
def strike_stops(m: Tables, d: Workspace) -> int:
    """Apply the impulses of the stops that are being touched; rest on those that are not left again.

    Friction is set to slide or stick by the new velocities. `release_restraints` completes the choice.
    """
    forces, targets = m.forces, _zero_targets(m, d)
    pull = largest_scaled(m, d.a)
    d.rest_speed = max(d.rest_speed, _AT_REST * d.top_speed)
    for index in range(forces.restraint_count):
        restraint = forces.restraints[index]
        position, reach = d.q[restraint.link], _TOUCHING * m.column_scales[restraint.link]
        side = 1 if position >= restraint.upper - reach else -1 if position <= restraint.lower + reach else 0
        d.modes[restraint.switch] = side if restraint.is_stop else 1
        rebound = restraint.restitution * d.v[restraint.link] / m.column_scales[restraint.link]
        if side * rebound > 0.0 and rebound * rebound > 2.0 * _LEAST_BOUNCE * pull:
            targets[index] = -restraint.restitution * d.v[restraint.link]
    _list_held(m, d)
    _hold(m, d, d.v, targets)
    for index in range(forces.restraint_count):
        restraint = forces.restraints[index]
        velocity, rest = d.v[restraint.link], _rest_speed(m, d, restraint)
        if not restraint.is_stop:
            d.modes[restraint.switch] = 1 if velocity > rest else -1 if velocity < -rest else 0
        elif d.modes[restraint.switch] * velocity > rest:
            d.culprit = restraint.element
            return AT_STOP
        elif d.modes[restraint.switch] * velocity < -rest:
            d.modes[restraint.switch] = 0
    return OK


@optional_kernel
def release_restraints(m: Tables, d: Workspace) -> int:
    """After `apply_restraints`: let go of the held coordinates that accelerate all the same."""
    for i in range(d.held_count):
        restraint = m.forces.restraints[d.held[i]]
        if d.margins[restraint.switch] < 0.0:
            direction = 1 if d.a[restraint.link] > 0.0 else -1
            if restraint.is_stop and direction == d.modes[restraint.switch]:
                d.culprit = restraint.element
                return AT_STOP
            d.modes[restraint.switch] = 0 if restraint.is_stop else direction
    return OK
