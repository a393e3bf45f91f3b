"""Model A by numba or SciPy: solve.py METHOD EDGES START TIME SETTING, otherwise as in problem.h.

METHOD is "numba", or a method of solve_ivp. Imports and compilation are not timed.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.uint32]
Solver = Callable[[Array], Array]

DIFFUSION = (0.243, 0.0045, 0.0045)


def with_scipy(method: str, adjacency: Array, duration: float, tolerance: float) -> Solver:
    from scipy.integrate import solve_ivp

    # At this size a dense product is faster than a sparse one.
    laplacian = adjacency - np.diag(adjacency.sum(axis=1))
    diffusion = np.array(DIFFUSION)[:, None]

    def slope(_: float, flat: Array) -> Array:
        x = flat.reshape(3, -1)
        u, v, w = x
        p, q = u * v / (u + 0.5), v * w / (v + 0.5)
        f: Array = diffusion * (x @ laplacian)
        f[0] += u * (1 - u) - p
        f[1] += p - 0.25 * v - q
        f[2] += q - 0.5 * w
        return f.ravel()

    def solve(start: Array) -> Array:
        solution = solve_ivp(slope, (0, duration), start.T.ravel(), method, [duration], rtol=tolerance, atol=tolerance)
        return np.asarray(solution.y).reshape(3, -1).T

    return solve


def with_numba(adjacency: Array, duration: float, h: float) -> Solver:
    from numba import njit

    def rk4(y: Array, first: Indices, neighbour: Indices, steps: int, h: float) -> Array:
        x, output, total = y.copy(), y.copy(), y.copy()
        for _ in range(steps):
            for weight, advance in ((h / 6, h / 2), (h / 3, h / 2), (h / 3, h), (h / 6, 0.0)):
                for i in range(len(y)):
                    su = sv = sw = 0.0
                    for e in range(first[i], first[i + 1]):
                        j = neighbour[e]
                        su, sv, sw = su + x[j, 0], sv + x[j, 1], sw + x[j, 2]
                    u, v, w, k = x[i, 0], x[i, 1], x[i, 2], float(first[i + 1] - first[i])
                    p, q = u * v / (u + 0.5), v * w / (v + 0.5)
                    f = (
                        u * (1 - u) - p + DIFFUSION[0] * (su - k * u),
                        p - 0.25 * v - q + DIFFUSION[1] * (sv - k * v),
                        q - 0.5 * w + DIFFUSION[2] * (sw - k * w),
                    )
                    for c in range(3):
                        total[i, c] += weight * f[c]
                        output[i, c] = y[i, c] + advance * f[c]
                x, output = output, x
            for i in range(len(y)):
                for c in range(3):
                    x[i, c] = y[i, c] = total[i, c]
        return y

    compiled: Callable[..., Array] = njit(rk4, fastmath=True, error_model="numpy")
    first = np.append(0, adjacency.sum(axis=1).cumsum()).astype(np.uint32)
    neighbour = adjacency.nonzero()[1].astype(np.uint32)
    return lambda start: compiled(start.copy(), first, neighbour, round(duration / h), h)


def main(method: str, edge_file: str, start_file: str, duration: str, setting: str) -> None:
    start, edges = np.loadtxt(start_file).reshape(-1, 3), np.loadtxt(edge_file, dtype=int) - 1
    adjacency = np.zeros((len(start), len(start)))
    adjacency[edges[:, 0], edges[:, 1]] = adjacency[edges[:, 1], edges[:, 0]] = 1
    if method == "numba":
        solve = with_numba(adjacency, float(duration), float(setting))
    else:
        solve = with_scipy(method, adjacency, float(duration), float(setting))
    times = []
    for _ in range(3):
        began = time.perf_counter()
        end = solve(start)
        times.append(time.perf_counter() - began)
    print(min(times), *end.ravel(), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
