"""Default-probability factors with AR(1) errors in statsmodels.

The columns and the output are those of peer.py, with rho as the last parameter.
Each firm's error is an element of the state, so gaps need no care.
"""
import sys

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_fprime, approx_hess3
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.mlemodel import MLEModel

data = pd.read_csv(sys.stdin, float_precision="round_trip")
firms = [name[1:] for name in data if name.startswith("z")]
region = np.array([int(firm.split("_")[0]) for firm in firms])
regions = region.max() + 1
k, n = regions + 1, len(firms)
z = data[["z" + firm for firm in firms]].to_numpy()
world = data[["world"]].to_numpy()
regional = data[[f"m{r}" for r in region]].to_numpy()
entry = [np.isfinite(z[:, region == r]).any(axis=1).argmax() for r in range(regions)] + [0] * (1 + n)
entered = np.arange(len(z)) >= np.array(entry)[:, None]


class Factors(MLEModel):
    def __init__(self):
        super().__init__(z, k_states=k + n, initialization="diffuse", tolerance=0)
        design = np.zeros((n, k + n, len(z)))
        design[np.arange(n), region] = 1
        design[np.arange(n), k + np.arange(n)] = 1
        design[:, k - 1] = data[["a" + firm for firm in firms]].to_numpy().T
        self["design"], self["selection"] = design, np.eye(k + n)
        self.ssm.filter_univariate = True

    def update(self, params, **kwargs):
        beta, deviations, kappa, rho = np.split(params, [k, 2 * k + n, -1])
        diagonal = np.eye(k + n)[:, :, None]
        self["transition"] = diagonal * np.where(entered, np.r_[beta, rho.repeat(n)][:, None], 1)
        self["state_cov"] = diagonal * np.where(entered, deviations[:, None] ** 2, 0)
        self["obs_intercept"] = (regional * kappa[1 + region] + kappa[0] * world).T
        start = Initialization(k + n)
        start.set((0, k), "diffuse")
        start.set((k, k + n), "known", stationary_cov=np.diag(deviations[k:] ** 2 / (1 - rho**2)))
        self.ssm.initialization = start


def show(label, values):
    print(label, *(repr(float(v)) for v in np.ravel(values)))


model, params = Factors(), data["truth"].dropna().to_numpy()
model.update(params)
result = model.ssm.smooth()
show("likelihood", result.llf_obs.sum())
show("filtered", result.filtered_state[:k])
show("filtered_variance", np.diagonal(result.filtered_state_cov).T[:k])
show("smoothed", result.smoothed_state[:k])
show("smoothed_variance", np.diagonal(result.smoothed_state_cov).T[:k])


def likelihood(at):
    model.update(at)
    return model.ssm.loglikeobs().sum()


# BFGS comes close, in units of about a standard error, and Newton's method ends the search.
params = params + 0.01 * minimize(lambda step: -likelihood(params + 0.01 * step), 0 * params, tol=1e-3).x
covariance = np.linalg.inv(-approx_hess3(params, likelihood, epsilon=1e-4))
for _ in range(3):
    params = params + covariance @ approx_fprime(params, likelihood, epsilon=1e-6, centered=True).ravel()
show("maximum", likelihood(params))
show("estimates", params)
show("errors", np.sqrt(np.diag(covariance)))
