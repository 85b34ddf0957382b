"""Each equation that the paper prints, beside the derived form.

Throughout, G = 1 - exp(-(gamma x)^beta), w = G^(theta eta), and Q is the quantile function.
"""

import mpmath as mp

# The first law has the paper's estimates. In the second, beta exceeds 5, which is clear of the poles in Eq. (3).
LAWS = (
    {"alpha": 2.8, "theta": 3.3, "beta": 3.4, "gamma": 1.4, "eta": 5.1},
    {"alpha": 1.5, "theta": 0.8, "beta": 7.0, "gamma": 0.9, "eta": 2.0},
)
POINTS = tuple({"x": time, **law} for law in LAWS for time in (0.9, 1.0, 1.15))
in_doubles = mp.workdps(15)  # ample for the ledger's tolerance, and quadrature is far quicker than at 50 digits
