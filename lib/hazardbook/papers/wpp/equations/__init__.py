"""Each equation that the paper prints, beside the derived form. Throughout, u = (lam/x)^alpha and c = gamma^-alpha."""

FIRST = {"alpha": 0.5, "theta": 0.8, "lam": 0.1, "gamma": 0.5}  # of Table 1
ABOVE_ONE = {"alpha": 1.5, "theta": 2.0, "lam": 1.2, "gamma": 2.0}  # the law has another form for gamma > 1
LAWS = (FIRST, ABOVE_ONE)
SAMPLE = (1.4, 2.0, 3.5, 9.0)
