"""The six indices of the complete levels on stdin, by pandas, NumPy and statsmodels.

    peer.py DAYS FORM

The first DAYS days are ranked together, and give the estimates.
"""
import sys
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.api import DynamicFactor

warnings.simplefilter("ignore")
days, form = int(sys.argv[1]), sys.argv[2]
raw = pd.read_csv(sys.stdin)
z = raw.expanding().rank(method="max", pct=True)
z[:days] = raw[:days].rank(method="max", pct=True)
fitted = slice(None) if form == "whole_sample" else slice(days)
x = (raw - raw[fitted].mean()) / raw[fitted].std()


def component(panel):
    e = np.linalg.eigh(panel[fitted].corr())[1][:, -1]
    return panel @ (e * np.sign(e.sum()))


print("average_cdf", *z.mean(axis=1))
print("pca_cdf", *component(z))
print("average_std", *x.mean(axis=1))
print("pca_std", *component(x))
print("turbulence", *((x.values @ np.linalg.inv(x[fitted].corr())) * x).sum(axis=1) / x.shape[1] ** 2)

model = DynamicFactor(x[fitted], k_factors=1, factor_order=1)
fit = model.fit(method="bfgs", gtol=1e-7, maxiter=500, disp=False, cov_type="none")
factors = fit.apply(x).factors
# Its innovations have unit variance, where our factor has.
scale = np.sign(fit.params[0]) * np.sqrt(1 - fit.params[-1] ** 2)
print("dynamic_factor", *scale * (factors.smoothed if form == "whole_sample" else factors.filtered)[0])
