import pytest
from sympy import exp, log

import hazardbook as hb
from hazardbook.laws.catalogue import FAMILIES


@pytest.mark.parametrize("family", FAMILIES.values(), ids=list(FAMILIES))
def test_the_built_in_families_pass_except_for_tlews_product(family):
    assert hb.check_law(family).failed == (["identifiable"] if family is hb.tlew else [])


def test_the_printed_weighted_pareto_poisson_law():
    def reliability(x, alpha, theta, lam, gamma):
        c, u = 1 + gamma**-alpha, (lam / x) ** alpha
        return (c * exp(theta + theta * u) - exp(c * theta * u)) / (c * exp(2 * theta) - exp(c * theta))

    assert {"ends at 0", "never rises", "density is not negative"} <= set(
        hb.check_law(reliability, lower=lambda lam: lam).failed
    )
    at = {"alpha": 0.5, "theta": 0.8, "lam": 0.1, "gamma": 0.5}
    assert "S tends to 0.86" in repr(hb.check_law(reliability, lower=lambda lam: lam, at=at))


def test_the_printed_efwe_law():
    check = hb.check_law(cdf=lambda x, alpha, beta, lam: 1 - exp(-lam * exp(exp(alpha * x - beta / x))))
    assert check.failed == ["starts at 1", "density has mass 1"] and not check


def test_the_printed_tlew_law():
    def cdf(x, alpha, theta, beta, gamma, eta):
        w = (1 - exp(-((gamma * x) ** beta))) ** (theta * eta)
        return (w * (2 - w)) ** alpha

    check = hb.check_law(cdf=cdf)
    assert check.failed == ["identifiable"] and "only theta * eta" in repr(check)


def test_a_claimed_density_and_quantile():
    def weibull(x, k, s):
        return exp(-((x / s) ** k))

    right = {
        "density": lambda x, k, s: k / s * (x / s) ** (k - 1) * weibull(x, k, s),
        "quantile": lambda u, k, s: s * (-log(1 - u)) ** (1 / k),
    }
    wrong = {
        "density": lambda x, k, s: k * (x / s) ** (k - 1) * weibull(x, k, s),
        "quantile": lambda u, k, s: s * (-log(u)) ** (1 / k),
    }
    assert hb.check_law(weibull, **right)
    assert hb.check_law(weibull, **right, at={"k": 40, "s": 1e7})
    assert hb.check_law(weibull, **wrong).failed == ["density has mass 1", "density matches S", "quantile matches S"]
