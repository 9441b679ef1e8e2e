"""What a run needs beyond the textbook's lines, and where no few lines would follow it."""

from dataclasses import dataclass

from emstudio.explain.code.program import Stretch
from emstudio.explain.kinds.families.code import FamilyCode
from emstudio.models.protocol import Trouble, floor_share

FEW_VALUES = 2000
"""As many stand for all, where the answer is wanted at once."""
TIE_DECIMALS = 9


@dataclass
class Needs:
    """Each adds a line or two."""

    ties: bool = False
    """Under hard assignment, some row is as likely from two components."""
    empties: bool = False
    limit: tuple[str, float] | None = None
    caveat: str = ""

    def give_up(self, iteration: int, cause: str) -> None:
        self.caveat = self.caveat or f"In iteration {iteration:,} {cause}."


def needs_of(code: FamilyCode, stretch: Stretch) -> Needs:
    needs = Needs(empties=any(state.has(Trouble.EMPTY) for state in stretch.states))
    if code.model.hard:
        _look_at_ties(needs, code, stretch)
    _look_at_guard(needs, code, stretch)
    free = code.model.free["weight"]
    for state in stretch.states:
        if free.sum() > 1 and not (code.prior or state.expectation.statistics.count[free].any()):
            needs.give_up(state.iteration + 1, "no component whose weight is free has any data")
    return needs


def _look_at_ties(needs: Needs, code: FamilyCode, stretch: Stretch) -> None:
    model, rows = code.model, code.rows
    if not stretch.is_thorough:
        rows = rows[:: 1 + rows.values.size // FEW_VALUES]
    for done, state in enumerate(stretch.states):
        stretch.progress(done / len(stretch.states))
        for block in rows.blocks:
            r = model.bayes(block, state.parameters)[0]
            rounded = r.round(TIE_DECIMALS)
            needs.ties |= bool(((rounded == rounded.max(axis=0)).sum(axis=0) > 1).any())
            if (rounded.argmax(axis=0) != r.argmax(axis=0)).any():
                needs.give_up(state.iteration + 1, "a tie is broken by rounding error")


def _look_at_guard(needs: Needs, code: FamilyCode, stretch: Stretch) -> None:
    held = [state.iteration for state in stretch.states if state.is_held_back]
    if not held:
        return
    model, guard = code.model, code.scenario.guard
    needs.limit = code.limit(model.family.floor(model.sample, floor_share(guard)))
    if needs.limit is None:
        needs.give_up(held[0], "the guard holds a component" if guard else "a component collapses")
        return
    name = next(spec.name for spec in model.specs if spec.guarded)
    side, bound = needs.limit
    for state in (state for state in stretch.states if state.iteration):
        values = state.parameters[name][model.free[name]]
        if ((values / bound - 1) * (1 if side == "max" else -1) > 1e-9).any():
            cause = "the guard lets a component be narrower than the floor at which it holds one"
            needs.give_up(max(state.iteration, held[0]), cause)
