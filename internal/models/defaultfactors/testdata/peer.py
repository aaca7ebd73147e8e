"""The model of default-probability factors in statsmodels.

Standard input has the columns world, m<region>, z<region>_<firm> and
a<region>_<firm>. The arguments are the parameters: persistence and shocks by
factor, noise by firm, and the macro coefficients.
"""
import sys

import numpy as np
import pandas as pd
from statsmodels.tools.numdiff import approx_fprime, approx_hess3
from statsmodels.tsa.statespace.mlemodel import MLEModel

data = pd.read_csv(sys.stdin)
firms = [name[1:] for name in data if name.startswith("z")]
region = np.array([int(firm.split("_")[0]) for firm in firms])
regions = region.max() + 1
k, n = regions + 1, len(firms)
z = data[["z" + firm for firm in firms]].to_numpy()
entry = [np.isfinite(z[:, region == r]).any(axis=1).argmax() for r in range(regions)] + [0]
entered = np.arange(len(z)) >= np.array(entry)[:, None]


class Factors(MLEModel):
    def __init__(self):
        super().__init__(z, k_states=k, initialization="diffuse", tolerance=0)
        design = np.zeros((n, k, len(z)))
        design[np.arange(n), region] = 1
        design[:, -1] = data[["a" + firm for firm in firms]].to_numpy().T
        self["design"], self["selection"] = design, np.eye(k)
        self.ssm.filter_univariate = True

    def update(self, params, **kwargs):
        beta, shocks, noise, kappa = np.split(params, [k, 2 * k, 2 * k + n])
        diagonal = np.eye(k)[:, :, None]
        self["transition"] = diagonal * np.where(entered, beta[:, None], 1)
        self["state_cov"] = diagonal * np.where(entered, shocks[:, None] ** 2, 0)
        self["obs_cov"] = np.diag(noise**2)
        own = data[[f"m{r}" for r in region]].to_numpy() * kappa[1 + region]
        self["obs_intercept"] = (own + kappa[0] * data[["world"]].to_numpy()).T


def show(label, values):
    print(label, *(repr(float(v)) for v in np.ravel(values)))


model, params = Factors(), np.array(sys.argv[1:], dtype=float)
model.update(params)
result = model.ssm.smooth()
show("likelihood", result.llf_obs.sum())
show("filtered", result.filtered_state)
show("filtered_variance", np.diagonal(result.filtered_state_cov).T)
show("smoothed", result.smoothed_state)
show("smoothed_variance", np.diagonal(result.smoothed_state_cov).T)


def likelihood(at):
    model.update(at)
    return model.ssm.loglikeobs().sum()


covariance = np.linalg.inv(-approx_hess3(params, likelihood, epsilon=1e-4))
gradient = approx_fprime(params, likelihood, epsilon=1e-6, centered=True).ravel()
show("errors", np.sqrt(np.diag(covariance)))
show("gain", gradient @ covariance @ gradient / 2)
