"""Fits GPBoost's Vecchia model with linear effects to a list of sales, and prints its RMSE at other sales."""

import sys

import gpboost
import numpy as np

sales, others = (np.loadtxt(name, delimiter=",", skiprows=1) for name in sys.argv[1:])
features, other_features = (np.c_[np.ones(len(rows)), rows[:, 3:]] for rows in (sales, others))
model = gpboost.GPModel(
    gp_coords=sales[:, :2], cov_function="exponential", gp_approx="vecchia", num_neighbors=20
)
model.fit(y=np.log(sales[:, 2]), X=features)
predicted = model.predict(gp_coords_pred=others[:, :2], X_pred=other_features)["mu"]
print(np.sqrt(np.mean((predicted - np.log(others[:, 2])) ** 2)))
