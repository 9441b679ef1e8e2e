"""The few functions that a typed model's program may lean on. It gets only those that it calls."""

import re
from collections.abc import Mapping, Sequence

from emstudio.explain.code.language import PYTHON, Language

FROM_NUMPY = (
    "arctan2",
    "cos",
    "exp",
    "floor",
    "inf",
    "isnan",
    "log",
    "nan",
    "pi",
    "sign",
    "sin",
    "sqrt",
    "where",
)
FROM_SPECIAL = ("digamma", "expit", "gammaln as lgamma", "log_expit", "logit", "xlogy")
_IN_PYTHON = {
    "lchoose": """
def lchoose(n, k):
    return -np.log1p(n) - special.betaln(k + 1, n - k + 1)""",
    "log_i0": """
def log_i0(u):
    return log(special.i0e(u)) + u""",
    "expected": '''
def expected(r, cells):
    """The weighted sum, in which a cell without a share counts for nothing."""
    return np.sum(r * cells, where=r > 0)''',
    "share_out": '''
def share_out(shares, claims):
    """Those with a claim that is not nan divide what they have in proportion to it."""
    left = where(isnan(claims), 0, shares).sum(axis=-1, keepdims=True)
    new = left * claims / np.nansum(claims, axis=-1, keepdims=True)
    return where(isnan(new), shares, new)''',
    "weighted_median": '''
def weighted_median(values, weights):
    """The first value at which the running weight reaches a half."""
    values = np.hstack([np.broadcast_to(it, (rows, K)).ravel() for it in values])
    order = values.argsort()
    running = np.hstack([it.ravel() for it in weights])[order].cumsum()
    return values[order[np.argmax(running >= running[-1] / 2 * (1 - 1e-12))]]''',
    "solve_linear": '''
def solve_linear(slopes, values):
    """The values at which some linear slopes are all 0. One that has no slope stays."""
    cuts = np.cumsum([np.size(it) for it in values])[:-1]

    def shaped(u):
        return [a.reshape(np.shape(b))[()] for a, b in zip(np.split(u, cuts), values)]

    def flat(arrays):
        return np.hstack([np.ravel(it) for it in arrays])

    u = flat(values)
    A = np.array([flat(slopes(*values)) - flat(slopes(*shaped(u + e))) for e in np.eye(len(u))])
    free = A.diagonal() != 0
    for _ in range(3):  # the later rounds mend rounding errors
        u[free] += np.linalg.solve(A[free][:, free].T, flat(slopes(*shaped(u)))[free])
    return shaped(u)''',
    "maximise": '''
def maximise(Q, moved, size):
    """The values at Q's peak. `moved` turns any `size` numbers into values in range."""

    def loss(u):
        height = Q(*moved(u))
        return -height / N if np.isfinite(height) else 1e100

    N, u = 1 + abs(Q(*moved(np.zeros(size)))), np.zeros(size)
    u = optimize.minimize(loss, u, method="BFGS", jac="3-point", tol=1e-9).x

    # Near the peak Q is too flat to compare heights, so Newton's method ends the search.
    def slope(f, u):
        return np.array([f(u + h) - f(u - h) for h in steps]) / 2

    steps = 1e-3 * np.eye(size)
    for _ in range(3):
        bends, axes = np.linalg.eigh(slope(lambda v: slope(loss, v), u))
        if not any(bends > 1e-15):
            break
        steps = (1e-5 * axes / np.sqrt(bends)).T[bends > 1e-15] @ steps  # each bends by 1e-10
        u = u - slope(loss, u) @ steps / 1e-10
    return moved(u)''',
    "log_totals": '''
def log_totals(log_joint):
    """For each row of the data, the log of the sum over all its places and columns."""
    totals = np.full((row[-1] + 1, 1), -inf)
    np.logaddexp.at(totals[:, 0], row, np.logaddexp.reduce(log_joint, axis=1))
    return totals''',
}
_IN_R = {
    "where": """
# It is ifelse, for every cell of the table.
where <- function(test, yes, no) ifelse(matrix(test, rows, K), yes, no)""",
    "xlogy": """
# It is a * log(b), where 0 * log(0) is 0.
xlogy <- function(a, b) a * log(b + (a == 0 & b == 0))""",
    "log_choose": """
log_choose <- function(n, k) -log1p(n) - lbeta(k + 1, n - k + 1)""",
    "log_i0": """
log_i0 <- function(u) log(besselI(u, 0, expon.scaled = TRUE)) + u""",
    "expected": """
# The weighted sum, in which a cell without a share counts for nothing.
expected <- function(r, cells) sum((r * cells)[r > 0])""",
    "share_out": """
# Those with a claim that is not NA divide what they have in proportion to it.
share_out <- function(shares, claims) {
  last <- tail(c(length(shares), dim(shares)), 1)
  sums <- function(x) rowSums(matrix(x, ncol = last), na.rm = TRUE)
  new <- sums(shares + 0 * claims) * claims / sums(claims)
  ifelse(is.na(new), shares, new)
}""",
    "weighted_median": """
# The first value at which the running weight reaches a half.
weighted_median <- function(values, weights) {
  values <- unlist(lapply(values, rep_len, rows * K))
  running <- cumsum(unlist(weights)[order(values)])
  values[order(values)][which.max(running >= max(running) / 2 * (1 - 1e-12))]
}""",
    "solve_linear": """
# The values at which some linear slopes are all 0. One that has no slope stays.
solve_linear <- function(slopes, values) {
  owner <- rep(seq_along(values), lengths(values))
  shaped <- function(u) Map(function(a, b) replace(a, TRUE, b), values, split(u, owner))
  at <- function(u) unlist(do.call(slopes, shaped(u)), use.names = FALSE)
  u <- unlist(values, use.names = FALSE)
  A <- matrix(apply(diag(length(u)), 2, function(e) at(u) - at(u + e)), length(u))
  free <- diag(A) != 0
  for (round in 1:3) {  # the later rounds mend rounding errors
    u[free] <- u[free] + solve(A[free, free], at(u)[free], tol = 0)
  }
  shaped(u)
}""",
    "maximise": """
# The values at Q's peak. `moved` turns any `size` numbers into values in range.
maximise <- function(Q, moved, size) {
  N <- 1 + abs(do.call(Q, moved(numeric(size))))
  loss <- function(u) {
    height <- do.call(Q, moved(u))
    if (is.finite(height)) -height / N else 1e100
  }
  control <- list(reltol = 1e-14, maxit = 1000, ndeps = rep(1e-5, size))
  u <- optim(numeric(size), loss, method = "BFGS", control = control)$par
  # Near the peak Q is too flat to compare heights, so Newton's method ends the search.
  slope <- function(f, u) apply(steps, 1, function(h) f(u + h) - f(u - h)) / 2
  steps <- diag(1e-3, size)
  for (round in 1:3) {
    bend <- eigen(slope(function(v) slope(loss, v), u), symmetric = TRUE)
    kept <- bend$values > 1e-15
    if (!any(kept)) break
    axes <- 1e-5 * t(bend$vectors) / sqrt(bend$values)  # each step bends by 1e-10
    steps <- axes[kept, , drop = FALSE] %*% steps
    u <- u - c(slope(loss, u) %*% steps) / 1e-10
  }
  moved(u)
}""",
    "log_totals": """
# For each row of the data, the log of the sum over all its places and columns.
log_totals <- function(log_joint) {
  log_sum <- function(x) max(x) + log(sum(exp(x - max(x))))
  c(tapply(log_joint, rep(row, K), log_sum), use.names = FALSE)
}""",
}
_POINTS_IN_PYTHON = '''
def points(least, most):
    """The row, the place and the width of each point, for sums over these spans."""
    found = []
    for row, (a, b) in enumerate(zip(least.flat, most.flat)):
        if not a < b:
            x, dx = np.array([a]), np.ones(1)
        else:{}
        found.append(np.column_stack([np.full(len(x), row), x, dx]))
    found = np.vstack(found)
    return found[:, 0].astype(int), found[:, [1]], found[:, [2]]'''
_POINTS_IN_R = """
# The row, the place and the width of each point, for sums over these spans.
points <- function(least, most) {{
  do.call(rbind, Map(function(row, a, b) {{
    if (!isTRUE(a < b)) return(c(row, a, 1)){}
  }}, seq_along(least), least, most))
}}"""
_WITHIN = {
    (True, True): """
            steps = np.arange(min(b - a + 1, {places}))
            x, dx = a + steps if a > -inf else b - steps, np.ones(len(steps))""",
    (True, False): """  # the tanh-sinh rule, which copes with an endless span
            t, step = np.linspace(-4, 4, {places} + 1, retstep=True)
            s, ds = pi * np.sinh(t), pi * np.cosh(t) * step
            if b - a < inf:
                x, dx = a + (b - a) * expit(s), (b - a) * expit(s) * expit(-s) * ds
            else:
                away = {unit} * exp(s / 2)
                x, dx = a + away if a > -inf else b - away, away * ds / 2
            x, dx = x[(a < x) & (x < b)], dx[(a < x) & (x < b)]""",
    (False, True): """
    steps <- seq_len(min(b - a + 1, {places})) - 1
    unname(cbind(row, if (a > -Inf) a + steps else b - steps, 1))""",
    (False, False): """
    t <- seq(-4, 4, length.out = {places} + 1)  # the tanh-sinh rule copes with an endless span
    s <- pi * sinh(t)
    ds <- pi * cosh(t) * (t[2] - t[1])
    away <- {unit} * exp(s / 2)
    x <- if (b - a < Inf) a + (b - a) * plogis(s) else if (a > -Inf) a + away else b - away
    dx <- if (b - a < Inf) (b - a) * dlogis(s) * ds else away * ds / 2
    unname(cbind(row, x, dx)[a < x & x < b, ])""",
}
"""These are by whether the code is Python, and whether the values are counts."""


def tools_for(language: Language, lines: Sequence[str]) -> list[list[str]]:
    """Return the definition of each function that some lines call."""
    tools: Mapping[str, str] = _IN_PYTHON if language is PYTHON else _IN_R
    called = set(re.findall(r"(\w+)\(", _without_comments(lines)))
    return [code.strip().split("\n") for name, code in tools.items() if name in called]


def points_tool(language: Language, is_discrete: bool, places: int, unit: float) -> list[str]:
    within = _WITHIN[language is PYTHON, is_discrete].format(places=places, unit=unit)
    return (
        (_POINTS_IN_PYTHON if language is PYTHON else _POINTS_IN_R)
        .format(within)
        .strip()
        .split("\n")
    )


def imports_for(lines: Sequence[str]) -> list[str]:
    """Return what some Python needs."""
    words = set(re.findall(r"(?<![.\w])\w+", _without_comments(lines)))
    modules = {"numpy": FROM_NUMPY, "scipy": ("optimize", "special"), "scipy.special": FROM_SPECIAL}
    used = {key: [it for it in own if it.split()[-1] in words] for key, own in modules.items()}
    return [
        "import numpy as np",
        *(f"from {key} import {', '.join(it)}" for key, it in used.items() if it),
    ]


def _without_comments(lines: Sequence[str]) -> str:
    return "\n".join(line.partition("#")[0] for line in lines)
