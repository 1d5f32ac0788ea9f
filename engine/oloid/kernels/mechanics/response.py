"""How the constrained mechanism accelerates under a force, by whichever solver suits the model."""

from __future__ import annotations

from oloid.kernels.data.tables import Tables
from oloid.kernels.data.workspace import OK, Workspace
from oloid.kernels.mechanics.articulated import factor_articulated, respond_articulated
from oloid.kernels.mechanics.null_space import factor_null_space, respond_in_null_space
from oloid.kernels.runtime.decorators import kernel
from oloid.kernels.runtime.structs import Array


@kernel
def factor_mass(m: Tables, d: Workspace) -> int:
    if not m.dof_count:
        return OK
    return factor_articulated(m, d) if m.articulated else factor_null_space(m, d)


@kernel
def respond(m: Tables, d: Workspace, forces: Array[float], response: Array[float]) -> None:
    """Add the accelerations that generalised forces cause, or the velocities that impulses do."""
    if m.articulated:
        respond_articulated(m, d, forces, response)
    elif m.dof_count:
        respond_in_null_space(m, d, forces, response)
