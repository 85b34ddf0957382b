"""Each equation that the paper prints, beside the derived form. Throughout, u = exp(-beta x)."""

ABOVE_ONE = ({"alpha": 2.0, "beta": 2.0, "x": 0.3, "p": 0.2}, {"alpha": 3.5, "beta": 0.4, "x": 2.6, "p": 0.85})
POINTS = (*ABOVE_ONE, {"alpha": 0.5, "beta": 1.5, "x": 1.1, "p": 0.6})
POWER = "Conversion to text flattens the power of α to a product; it is taken as a power."
CONVERSION = "Conversion to text could explain this, so it is not charged to the authors."
