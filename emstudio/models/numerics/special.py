"""scipy's special functions, imported at first use: that takes a quarter of the launch's time."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def _later(name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(import_module("scipy.special"), name)(*arguments)


betainc, betaln, digamma = _later("betainc"), _later("betaln"), _later("digamma")
gammaincc, gammaln = _later("gammaincc"), _later("gammaln")
ndtr, polygamma = _later("ndtr"), _later("polygamma")
xlog1py, xlogy = _later("xlog1py"), _later("xlogy")
