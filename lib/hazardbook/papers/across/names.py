"""What the page calls each family and sampling scheme."""

PAPERS = {"kmofwe": "KMO-FWE", "apste": "APSTE", "wpp": "WPP", "tlew": "TLEW", "efwe": "EFWE"}


def family_name(name: str) -> str:
    return PAPERS.get(name) or name.replace("_", " ").replace("weibull", "Weibull").replace("loglog", "log-log")


def scheme_name(percent: int) -> str:
    return "complete" if percent == 100 else f"{percent}% failed"
