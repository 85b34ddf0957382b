"""The Kumaraswamy Marshall-Olkin flexible Weibull extension."""

from hazardbook.laws.flexible_weibull import flexible_weibull
from hazardbook.laws.generators import kumaraswamy, marshall_olkin

kmofwe = kumaraswamy(marshall_olkin(flexible_weibull, "p"), "a", "b").renamed("kmofwe")
