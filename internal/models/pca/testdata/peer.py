"""Principal components by statsmodels of the panel on standard input."""
import sys

import pandas as pd
from statsmodels.multivariate.pca import PCA

panel = pd.read_csv(sys.stdin, float_precision="round_trip").to_numpy()
fit = PCA(panel, ncomp=12, standardize=True, normalize=True)
periods = len(panel)
print("eigenvalues", *(fit.eigenvals / periods))
print("bai_ng", *fit.ic.argmin(axis=0))
for f in range(3):
    print(f"factor{f + 1}", *(fit.factors[:, f] * (periods - 1) ** 0.5))
