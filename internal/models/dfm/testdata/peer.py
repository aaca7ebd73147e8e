"""statsmodels' DynamicFactorMQ, two factors and two lags, on the monthly panel on stdin.

    peer.py QUARTERLY ERRORS fit
    peer.py QUARTERLY ERRORS PARAMETER...

The last QUARTERLY columns are quarterly, and the first of them is nowcast.
"""
import sys
import time
import warnings

import pandas as pd
from statsmodels.tsa.api import DynamicFactorMQ

warnings.simplefilter("ignore")
count, errors, rest = int(sys.argv[1]), sys.argv[2], sys.argv[3:]
panel = pd.read_csv(sys.stdin)
panel.index = pd.period_range("1980-01", periods=len(panel), freq="M")
quarterly = panel.iloc[2::3, -count:]
quarterly.index = quarterly.index.asfreq("Q")

started = time.process_time()
model = DynamicFactorMQ(
    panel.iloc[:, :-count],
    endog_quarterly=quarterly,
    factor_multiplicities=2,
    factor_orders=2,
    idiosyncratic_ar1=errors == "ar1",
)
if rest == ["fit"]:
    result = model.fit(disp=False, em_initialization=False)
else:
    result = model.smooth([float(value) for value in rest])
print("seconds", time.process_time() - started)
print("likelihood", result.llf)
# predict() gives the forecast from the month before, which leaves out the last month's data.
target = quarterly.iloc[:, 0]
signal = model["design"][-count] @ result.smoothed_state[:, -1]
print("nowcast", target.mean() + target.std() * signal)
print("factor", *result.factors.smoothed.iloc[:, 0])
