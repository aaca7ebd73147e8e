"""Filter and smooth the dense model on stdin with statsmodels; JSON in and out."""
import json
import sys

import numpy as np
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother


def run(case):
    def by_date(name):
        return np.asfortranarray(np.moveaxis(np.array(case[name], dtype=float), 0, -1))

    def leading(name):
        # statsmodels dates a transition by the state that it starts from.
        return np.asfortranarray(np.roll(by_date(name), -1, axis=-1))

    y = np.array(case["Y"], dtype=float)
    states, shocks = np.shape(case["R"])[1:]
    model = KalmanSmoother(y.shape[1], states, shocks, tolerance=0)
    model.bind(y)
    model["design"], model["obs_intercept"], model["obs_cov"] = by_date("Z"), by_date("D"), by_date("H")
    model["transition"], model["state_intercept"] = leading("T"), leading("C")
    model["selection"], model["state_cov"] = leading("R"), leading("Q")
    start = Initialization(states)
    if case["Diffuse"]:
        start.set((0, case["Diffuse"]), "diffuse")
    start.set((case["Diffuse"], states), "stationary")
    model.initialize(start)
    model.filter_univariate = True
    result = model.smooth()

    def states_of(mean, cov):
        return [{"Mean": mean[:, t].tolist(), "Cov": cov[:, :, t].ravel().tolist()} for t in range(len(y))]

    return {
        "LogLikelihood": result.llf_obs.sum(),
        "Filtered": states_of(result.filtered_state, result.filtered_state_cov),
        "Smoothed": states_of(result.smoothed_state, result.smoothed_state_cov),
    }


json.dump([run(case) for case in json.load(sys.stdin)], sys.stdout)
