"""The lines that stand beside the plots, and which of them the half-step on screen has run."""

from dataclasses import dataclass

from emstudio.explain.code.language import PYTHON, R
from emstudio.explain.code.loop import START, loop_lines
from emstudio.explain.code.offer import DETAILS, E_PART, LOOP_PART, M_PART, SHIFT_PART
from emstudio.explain.code.program import Stretch
from emstudio.explain.code.registry import program_for
from emstudio.explain.core.snapshot import Snapshot


@dataclass(frozen=True)
class Line:
    """Of a listing."""

    text: str
    part: str = ""
    is_current: bool = False
    """The half-step on screen has run it."""
    detail: str = ""
    """This is a smaller part that it also belongs to."""


@dataclass(frozen=True)
class Listing:
    """Blocks of lines, and what is to be said if they are not the whole truth."""

    blocks: tuple[tuple[Line, ...], ...]
    caveat: str = ""

    @property
    def text(self) -> str:
        return "\n\n".join("\n".join(line.text for line in block) for block in self.blocks)


def listing_for(snapshot: Snapshot, in_r: bool) -> Listing:
    """A line for a rare case appears with the step that needs it, and so gives nothing away."""
    states = {snapshot.history.states[0]: None, snapshot.before: None, snapshot.state: None}
    stretch = Stretch([*states], is_thorough=False)
    program = program_for(snapshot.scenario, R if in_r else PYTHON, stretch)
    after_e, after_m = snapshot.after_e_step, snapshot.after_m_step
    current = E_PART if after_e else M_PART if after_m else START
    blocks = (
        tuple(Line(f"# {words}") for words in program.legend),
        tuple(Line(text, E_PART, after_e) for text in program.shared),
        tuple(
            Line(text, E_PART, after_e, SHIFT_PART * (text.strip() in program.log_sum_exp))
            for text in program.e_function()
        ),
        tuple(Line(text, M_PART, after_m) for text in program.m_function()),
        tuple(
            Line(text, LOOP_PART, job == current, job * (job in DETAILS))
            for text, job in loop_lines(program)
        ),
    )
    return Listing(tuple(filter(None, blocks)), program.caveat)
