"""Plain ordinary kriging and random fields, which share no code with the product's."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist


def plain_kriging(xy, values, targets):
    """Isotropic and exponential, with its range and nugget fitted by restricted likelihood."""
    distances, ones, size = cdist(xy, xy), np.ones(len(xy)), np.ptp(xy)

    def solved(point):
        reach, nugget = np.exp(point)
        root = cho_factor(np.exp(-distances / reach) + nugget * np.eye(len(xy)))
        of_ones = cho_solve(root, ones)
        mean = of_ones @ values / of_ones.sum()
        weights = cho_solve(root, values - mean)
        fit = (len(xy) - 1) * np.log(weights @ (values - mean))
        return fit + 2 * np.log(root[0].diagonal()).sum() + np.log(of_ones.sum()), mean, weights

    bounds = np.log([(size / 200, 10 * size), (1e-7, 10)])
    best = minimize(lambda point: solved(point)[0], np.log([size / 3, 0.01]), method="L-BFGS-B", bounds=bounds).x
    _, mean, weights = solved(best)
    return mean + np.exp(-cdist(targets, xy) / np.exp(best[0])) @ weights


def random_field(rng, count, *, stretch=1.0, smooth=False):
    """Places in a square of 2 km, and ln F0 there, whose range is `stretch` times longer in one direction."""
    xy, angle = rng.uniform(-1000, 1000, (count, 2)), rng.uniform(0, np.pi)
    turned = xy @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]] * [stretch**-0.5, stretch**0.5]
    apart = cdist(turned, turned) / (300 if smooth else 500)
    covariance = 0.2 * (1 + smooth * apart) * np.exp(-apart) + 0.003 * np.eye(count)
    return xy, np.linalg.cholesky(covariance) @ rng.standard_normal(count)
