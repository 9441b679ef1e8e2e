import traceback

import numpy as np


class Differs(Exception):
    """Its text tells the student what to look at."""


class Checks:
    """Compares your steps with EM Studio's numbers. It prints, and never stops the notebook."""

    def __init__(self, letters, pinned, remembered, belief, advice, steps, iterations, end):
        self.letters, self.pinned, self.remembered = letters, pinned, remembered
        self.belief, self.advice, self.steps = belief, advice, steps
        self.iterations, self.end = iterations, end

    def e_step(self, e_step):
        self._say(self._check_e_step, e_step)

    def m_step(self, e_step, m_step):
        self._say(self._check_m_step, e_step, m_step)

    def run(self, e_step, m_step):
        self._say(self._check_run, e_step, m_step)

    def _say(self, check, *steps):
        try:
            with np.errstate(all="ignore"):
                words = check(*steps)
        except Differs as difference:
            words = str(difference)
        print(words.encode("ascii", "backslashreplace").decode())

    def _check_e_step(self, e_step):
        results = [self._take_e_step(e_step, step["theta"]) for step in self.steps]
        for number, (step, (belief, _)) in enumerate(zip(self.steps, results, strict=True), 1):
            self._compare_belief(belief, step, f"Not yet. In E-step {number},")
        yours = np.array([loglik for _, loglik in results])
        right = np.array([step["loglik"] for step in self.steps])
        if not _close(yours, right).all():
            at, hint = np.argmin(_close(yours, right)), self.advice["loglik"]
            if _close(-yours, right).all():
                hint = "Only its sign is wrong."
            elif np.ptp(yours - right) < 1e-6 < np.ptp(right):
                hint = "It is always off by the same amount, so a constant is missing."
            raise Differs(
                f"Nearly: your {self.belief} is right. But in E-step {at + 1}, "
                f"{_contrast('loglik', yours[at], right[at])} {hint}"
            )
        return "Your E-step agrees with EM Studio. Well done."

    def _check_m_step(self, e_step, m_step):
        try:
            self._check_e_step(e_step)
        except Differs:
            raise Differs("The M-step is checked on your E-step, so finish that first.") from None
        for number, step in enumerate(self.steps, 1):
            belief, _ = self._take_e_step(e_step, step["theta"])
            theta = self._take_m_step(m_step, belief, step["theta"])
            self._compare_theta(theta, step["new"], f"after M-step {number}", step["slips"])
        return "Your M-step agrees with EM Studio. Well done."

    def _check_run(self, e_step, m_step):
        try:
            self._check_m_step(e_step, m_step)
        except Differs:
            raise Differs("The whole run waits until both your steps pass their checks.") from None
        theta = self.steps[0]["theta"]
        for _ in range(self.iterations):
            theta = self._take_m_step(m_step, self._take_e_step(e_step, theta)[0], theta)
        self._compare_theta(theta, self.end, f"after iteration {self.iterations}")
        loglik = self._take_e_step(e_step, theta)[1]
        if not _close(loglik, self.end["loglik"]):
            raise Differs(f"Nearly: you end at {loglik:.8g}, and not at {self.end['loglik']:.8g}.")
        lines = [f"{letter} = {value}" for letter, value in zip(self.letters, theta, strict=True)]
        last = f"log-likelihood at iteration {self.iterations}: {loglik:.12g}"
        return "\n".join(
            ["Your whole run agrees with EM Studio. You have written EM.", *lines, last]
        )

    def _take_e_step(self, e_step, theta):
        names = [self.belief, "loglik"]
        belief, loglik = _call("e_step", e_step, theta, names)
        _require_shape(self.belief, belief, self.steps[0]["shape"])
        if loglik.size != 1:
            raise Differs("Not yet: loglik should be one number, the sum over all the data.")
        return belief, loglik.item()

    def _take_m_step(self, m_step, belief, theta):
        old = [theta[self.letters.index(letter)] for letter in self.remembered]
        new = _call("m_step", m_step, [belief, *old], self.letters)
        for letter, yours, before in zip(self.letters, new, theta, strict=True):
            _require_shape(letter, yours, np.shape(before))
        return new

    def _compare_belief(self, belief, step, opening):
        name, every, right = self.belief, step["every"], np.array(step["belief"])
        yours, hint = belief[::every], self.advice["belief"]
        if not np.isfinite(belief).all():
            raise Differs(f"{opening} your {name} is not all numbers. Was 0 divided by 0?")
        if belief.ndim == 2 and not _close(belief.sum(axis=1), 1).all():
            hint = "Each row should add up to 1: divide it by its own total."
        if not (agrees := _close(yours, right)).all():
            at = tuple(np.argwhere(~agrees)[0])
            entry = _entry(name, (at[0] * every, *at[1:]))
            raise Differs(f"{opening} {_contrast(entry, yours[at], right[at])} {hint}")
        if not _close(belief.sum(axis=0), step["totals"], len(belief)).all():
            raise Differs(f"{opening} most of your {name} is right, but not every row. {hint}")

    def _compare_theta(self, theta, place, when, slips=None):
        for j, (letter, yours) in enumerate(zip(self.letters, theta, strict=True)):
            right, unit = np.array(place["theta"][j]), np.array(place["units"][j])
            if (agrees := _close(yours, right, unit)).all():
                continue
            at = tuple(np.argwhere(~agrees)[0])
            known = slips[j].items() if slips else ()
            hints = [hint for hint, wrong in known if _close(yours, wrong, unit)[at]]
            if self.pinned[j][at[0] if at and len(self.pinned[j]) == len(right) else 0]:
                hints = [f"It is pinned, so it should stay as it is in {letter}0."]
            if not np.isfinite(yours[at]):
                hints = ["Was something divided by 0?"]
            sound = " and ".join(self.letters[:j])
            praise = f"Nearly: you have {sound} right. But" if sound else "Not yet:"
            contrast = _contrast(_entry(letter, at), yours[at], right[at])
            hint = hints[0] if hints else "Compare it with its formula."
            raise Differs(f"{praise} {when}, {contrast} {hint}")


def _call(name, function, arguments, gives):
    try:
        result = function(*(np.array(argument)[()] for argument in arguments))
    except NotImplementedError:
        raise Differs(f"Your {name} is not written yet. Write it, and run both cells.") from None
    except Exception as error:
        line = traceback.extract_tb(error.__traceback__)[-1].line
        where = f"\nThe line was: {line}" if line else ""
        raise Differs(f"Not yet: {name} raised {type(error).__name__}: {error}{where}") from None
    results = [result] if len(gives) == 1 else result
    try:
        if result is None or not isinstance(results, (tuple, list)) or len(results) != len(gives):
            raise TypeError
        return [np.array(each, float) for each in results]
    except (TypeError, ValueError):
        raise Differs(f"Not yet: {name} should end in `return {', '.join(gives)}`.") from None


def _require_shape(name, yours, shape):
    if yours.shape != shape:
        hint = " Transpose it." if yours.shape[::-1] == shape else ""
        raise Differs(f"Not yet: your {name} has the shape {yours.shape}, and not {shape}.{hint}")


def _close(yours, right, unit=1):
    return np.abs(np.subtract(yours, right)) <= 1e-6 * unit + 1e-8 * np.abs(right)


def _contrast(name, yours, right):
    return f"your {name} is {yours:.8g} and EM Studio's is {right:.8g}."


def _entry(name, at):
    return f"{name}[{', '.join(map(str, at))}]" if at else name
