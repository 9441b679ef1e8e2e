"""Which module derives each kind of model. Each is imported only when it is first wanted."""

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.derivation.steps import Derivation
from emstudio.models.typed.built_in import as_text


def derivation_for(snapshot: Snapshot) -> Derivation:
    """Return the five steps of the snapshot's model, with the numbers of its latest M-step.

    A kind that has no text gets them from `written.written_derivation(snapshot) -> Derivation`.
    """
    blueprint = snapshot.scenario.blueprint
    if blueprint.kind == "typed" or as_text(blueprint):
        from emstudio.explain.derivation.derived import derived  # SymPy is slow to import

        return derived(snapshot)
    from emstudio.explain.derivation.written import written_derivation

    return written_derivation(snapshot)
