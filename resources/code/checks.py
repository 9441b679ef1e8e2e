import traceback

import numpy as np

UNDERFLOW = (
    "Was 0 divided by 0? Far from every component, each density underflows to 0. "
    "Keep to logarithms, and take each row's top away before exp."
)
LOG_OF_ZERO = "A total underflowed to 0. A row's part is top + log(total), with top taken out."


class Differs(Exception):
    """Its text tells the student what to look at."""


class Checks:
    """Compares your steps with EM Studio's numbers. It prints, and never stops the notebook."""

    def __init__(
        self, letters, pinned, remembered, gives, advice, steps, far, iterations, end, room
    ):
        self.letters, self.pinned, self.remembered = letters, pinned, remembered
        self.belief, self.gives, self.advice = gives[0], gives, advice
        self.steps, self.far, self.iterations, self.end = steps, far, iterations, end
        self.room = room

    def e_step(self, e_step):
        self._say(self._check_e_step, e_step)

    def far_point(self, e_step):
        self._say(self._check_far_point, e_step)

    def m_step(self, e_step, m_step):
        self._say(self._check_m_step, e_step, m_step)

    def run(self, e_step, m_step):
        self._say(self._check_run, e_step, m_step)

    def stopping(self, em):
        self._say(self._check_stopping, em)

    def never_falls(self, em):
        self._say(self._check_never_falls, em)

    def _say(self, check, *steps):
        try:
            with np.errstate(all="ignore"):
                words = check(*steps)
        except Differs as difference:
            words = str(difference)
        print(words.encode("ascii", "backslashreplace").decode())

    def _check_e_step(self, e_step):
        results = [self._take_e_step(e_step, step["theta"]) for step in self.steps]
        for number, (step, (belief, *_)) in enumerate(zip(self.steps, results, strict=True), 1):
            self._compare_belief(belief, step, f"Not yet. In E-step {number},")
        yours = np.array([result[1] for result in results])
        right = np.array([step["loglik"] for step in self.steps])
        if not _close(yours, right).all():
            at, hint = np.argmin(_close(yours, right)), self.advice["loglik"]
            if np.isinf(yours[at]):
                hint = LOG_OF_ZERO
            elif _close(-yours, right).all():
                hint = "Only its sign is wrong."
            elif np.ptp(yours - right) < 1e-6 < np.ptp(right):
                hint = "It is always off by the same amount, so a constant is missing."
            raise Differs(
                f"Nearly: your {self.belief} is right. But in E-step {at + 1}, "
                f"{_contrast('loglik', yours[at], right[at])} {hint}"
            )
        return "Your E-step agrees with EM Studio. Well done."

    def _check_far_point(self, e_step):
        belief, loglik, _ = self._take_e_step(e_step, self.far["theta"])
        self._compare_belief(belief, self.far, "Not yet. With a far point,")
        if not _close(loglik, self.far["loglik"]):
            hint = LOG_OF_ZERO if np.isinf(loglik) else self.advice["loglik"]
            raise Differs(f"Nearly: {_contrast('loglik', loglik, self.far['loglik'])} {hint}")
        return "Your E-step agrees with EM Studio on a far point too."

    def _check_m_step(self, e_step, m_step):
        try:
            self._check_e_step(e_step)
        except Differs:
            raise Differs("The M-step is checked on your E-step, so finish that first.") from None
        for number, step in enumerate(self.steps, 1):
            belief, _, before = self._take_e_step(e_step, step["theta"])
            theta = self._take_m_step(m_step, belief, step["theta"])
            try:
                self._compare_theta(theta, step["new"], f"after M-step {number}", step["slips"])
            except Differs as difference:
                raise Differs(f"{difference}{self._fall(e_step, theta, before)}") from None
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

    def _fall(self, e_step, theta, before):
        try:
            fall = before - self._take_e_step(e_step, theta)[2]
        except Differs:
            return ""
        words = f" It also lowers {self.gives[-1]} by {fall:.4g}, which EM never does."
        return words if fall > self.room else ""

    def _check_stopping(self, em):
        tol, cap = 1e-3, 40
        taken = self._rehearse(em, [1, 0.1, 2 * tol, *[tol / 2] * cap], tol, cap)
        if taken not in (4, 5):
            raise Differs(
                f"Not yet: with tol = {tol}, the gain of M-step 4 was the first under it. "
                f"But your em took {taken}."
            )
        if (taken := self._rehearse(em, [1] * (cap + 5), tol, cap)) != cap:
            raise Differs(f"Not yet: with cap = {cap}, your em took {taken} M-steps.")
        return "Your em stops at a small gain, and at the cap. Well done."

    def _check_never_falls(self, em):
        try:
            self._check_stopping(em)
        except Differs:
            raise Differs("The test goes in your em, so finish that first.") from None
        try:
            self._rehearse(em, [1, -self.room / 10, *[0] * 9], self.room / 2, 9)
        except Differs:
            raise Differs("Not yet: it raised an error at a fall that is only rounding.") from None
        try:
            self._rehearse(em, [1, -0.5 - 10 * self.room, *[0] * 9], self.room / 2, 9)
        except Differs:
            return "Your em caught the bug, and lets rounding pass. Well done."
        raise Differs(f"Not yet: M-step 2 lowered {self.gives[-1]}, and your em raised no error.")

    def _rehearse(self, em, gains, tol, cap):
        """Run it on stand-ins for the steps, which gain these amounts. Count its M-steps."""
        step, heights, taken = self.steps[0], np.cumsum([-10, *gains]), 0

        def e_step(*_):
            return np.ones(step["shape"]), *[heights[taken]] * len(self.gives[1:])

        def m_step(*_):
            nonlocal taken
            if (taken := taken + 1) > len(gains):
                raise Differs(f"Not yet: with cap = {cap}, your em went on past it.")
            theta = [np.array(each) for each in step["theta"]]
            return theta if theta[1:] else theta[0]

        _tried("em", em, e_step, m_step, tol, cap)
        return taken

    def _take_e_step(self, e_step, theta):
        belief, *heights = _call("e_step", e_step, theta, self.gives)
        _require_shape(self.belief, belief, self.steps[0]["shape"])
        for name, height in zip(self.gives[1:], heights, strict=True):
            if height.size != 1:
                raise Differs(f"Not yet: {name} should be one number, the sum over all the data.")
        return belief, heights[0].item(), heights[-1].item()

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
            at = tuple(np.argwhere(~np.isfinite(belief))[0])
            hint = UNDERFLOW if belief.ndim == 2 else "Was 0 divided by 0?"
            raise Differs(f"{opening} your {_entry(name, at)} is {belief[at]}. {hint}")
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


def _tried(name, function, *arguments):
    try:
        return function(*arguments)
    except Differs:
        raise
    except NotImplementedError:
        raise Differs(f"Your {name} is not written yet. Write it, and run both cells.") from None
    except Exception as error:
        line = traceback.extract_tb(error.__traceback__)[-1].line
        where = f"\nThe line was: {line}" if line else ""
        raise Differs(f"Not yet: {name} raised {type(error).__name__}: {error}{where}") from None


def _call(name, function, arguments, gives):
    result = _tried(name, function, *(np.array(argument)[()] for argument in arguments))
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
