"""The sections of an instance file."""

from functools import partial

from vplan.inputs.pddl.initial import InitReader
from vplan.inputs.pddl.syntax import Node


class InstanceReader(InitReader):
    """Fills in the objects, the initial facts and constraints, and the goal."""

    def read(self, define: Node) -> None:
        """Read ``(define (problem ...) ...)``."""
        goals: list[Node] = []
        self.model.init_place = partial(self.source.locate, define)
        self.read_sections(
            define,
            {
                ":domain": self._domain,
                ":requirements": self.ignore,
                ":objects": self.read_objects,
                ":init": self.read_init,
                ":goal": goals.append,
                ":metric": self.note_costs,
                ":goal-reward": self.note_costs,
                ":length": self.ignore,
            },
        )
        self.finish_init()
        if len(goals) != 1:
            cause = "the instance has a second :goal" if goals else "the instance has no :goal"
            raise self.source.error(cause, goals[1] if goals else define)
        self.source.check_length(goals[0], 1)
        self.model.goal = self.formula(self.source.child(goals[0], 1, "a goal"), {})
        self.model.goal_place = partial(self.source.locate, goals[0])

    def _domain(self, section: Node) -> None:
        name = self.source.word(section, 1, "the name of the domain")
        if name != self.model.domain:
            cause = f"the instance is for the domain '{name}', not '{self.model.domain}'"
            self.source.warn(cause, section, 1)
