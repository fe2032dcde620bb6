"""Metropolis moves of the sample's location together with psi.

The data fix the density of vertices where the sample lies, and a sample far out in a narrow
population looks much like one at the centre of a wide one. Moving along that ridge changes no
distance, so it only reweighs the lattice.
"""

import math

import numpy as np

from snowlib._kernels import kernel
from snowlib._kernels.density import Target, parameter_prior
from snowlib._kernels.exclusion import lattice_step, weigh_lattice
from snowlib._kernels.pairs import Floats, Singles


@kernel
def ridge_moves(
    target: Target,
    latent: Floats,
    parameters: Floats,
    lattice: Singles,
    normals: Floats,
    uniforms: Floats,
) -> Floats:
    """Make one proposal for each row of `normals` (4 columns) and `uniforms` (2), in place.

    Proposals alternate. One is a random walk. The other changes log psi and slides the centroid
    along its ray, so that the mean Gaussian log-density of the positions stays as it is.
    Returns log psi after each proposal.
    """
    n, dimensions = latent.shape[1], target.dimensions
    origin, anchor, spread = np.zeros(3), np.zeros(3), 0.0
    for axis in range(dimensions):
        for i in range(n):
            origin[axis] += latent[axis, i] / n
            anchor[axis] += latent[axis, i] / target.n_inner if i < target.n_inner else 0.0
        for i in range(n):
            spread += (latent[axis, i] - origin[axis]) * (latent[axis, i] - origin[axis]) / n
    step = lattice_step(target.quadrature, parameters[1])
    centroid, proposed, centre = np.zeros(3), np.zeros(3), np.zeros(3)
    current = -math.inf
    log_psi = parameters[1]
    path = np.zeros(len(normals))

    # Move -1 proposes the present state, to evaluate it.
    for move in range(-1, len(normals)):
        if move > 0:
            path[move - 1] = log_psi
        new_log_psi, log_jacobian, stretch, walk = log_psi, 0.0, 1.0, 0.0
        square = centroid[0] * centroid[0] + centroid[1] * centroid[1] + centroid[2] * centroid[2]
        if move >= 0 and move % 2:
            new_log_psi += normals[move, 3] * 0.5 * 10 ** -uniforms[move, 0]
            ratio = math.exp(new_log_psi - log_psi)
            gained = dimensions * (new_log_psi - log_psi) * math.exp(new_log_psi)
            new_square = (square + spread) * ratio - gained - spread
            if new_square <= 0:
                continue
            stretch = math.sqrt(new_square / square)
            log_jacobian = (dimensions - 2) * math.log(stretch) + math.log(ratio)
        elif move >= 0:
            size = 3 * 10 ** -uniforms[move, 0] / math.sqrt(n)
            new_log_psi += size * normals[move, 3]
            walk = size * math.exp((log_psi + new_log_psi) / 4)
        if lattice_step(target.quadrature, new_log_psi) != step:
            continue
        square = 0.0
        for axis in range(dimensions):
            proposed[axis] = origin[axis]
            if move >= 0:
                proposed[axis] = stretch * centroid[axis] + walk * normals[move, axis]
            centre[axis] = anchor[axis] + proposed[axis] - origin[axis]
            square += proposed[axis] * proposed[axis]
        value = (
            target.n_unsampled * weigh_lattice(lattice, centre, new_log_psi, dimensions, step)
            - n * (dimensions * new_log_psi + (square + spread) * math.exp(-new_log_psi)) / 2
            + parameter_prior(target.prior, 1, new_log_psi)[0]
        )
        if move < 0 or math.log(uniforms[move, 1]) < value - current + log_jacobian:
            current, log_psi = value, new_log_psi
            for axis in range(dimensions):
                centroid[axis] = proposed[axis]

    parameters[1] = path[-1] = log_psi
    for axis in range(dimensions):
        for i in range(n):
            latent[axis, i] += centroid[axis] - origin[axis]
    return path
