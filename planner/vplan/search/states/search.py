"""Fully observable problems. One memory state always suffices, so no formula is needed."""

import math
from collections.abc import Iterator
from dataclasses import replace

from vplan.plans.induction import Case
from vplan.plans.plan import Plan
from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import winning
from vplan.search.shared.relaxation import Relaxation
from vplan.search.shared.replanning import Lost, followed
from vplan.search.shared.strategy import Effort, Stalled, Strategy
from vplan.search.shared.verdicts import lost_start
from vplan.search.states.guided import StateReplanner
from vplan.search.states.relevance import Relevance
from vplan.space.explored import Explored
from vplan.space.facts import fact_name
from vplan.space.interface import STOP
from vplan.thresholds import thresholds


class StateSearch(Strategy):
    """Lists a small space, and grows a policy in a large one."""

    def search(self, memory: int, effort: Effort) -> Plan:
        return _solve(self.context)


def _solve(context: Context) -> Plan:
    explored, record = context.explored, context.record
    record.say("exploring the states")
    with record.phase("explore"):
        states = explored.reachable(explored.initial, thresholds().listed_transitions)
    with record.phase("search"):
        if states is None:
            record.measure(method="heuristic search with learnt dead ends")
            explored, policy = _replan(context)
        else:
            record.measure(method="fixpoint over all states", states=len(states))
            won = winning(explored, states, context.options.strong)
            for state in explored.initial:
                if state not in won.distance:
                    raise lost_start(context, state)
            policy = followed(explored, explored.initial, won.action)
    return context.validated(context.plan(_cases(explored, policy)))


def _replan(context: Context) -> tuple[Explored, dict[int, str]]:
    explored, task, strong = context.explored, context.explored.space.task, context.options.strong
    relaxation = Relaxation(task) if task else None
    relevance = None
    replanner = StateReplanner(explored, relaxation, strong)
    budget = thresholds().policy_states + 2 * len(explored.initial) if task else math.inf
    while True:
        context.record.say(f"searching; {len(explored.states):,} states so far")
        try:
            return explored, replanner.solve(explored.initial, Effort(budget))
        except Lost as lost:
            raise lost_start(replace(context, explored=explored), lost.start) from None
        except Stalled:
            budget *= 2
        finally:
            context.record.measure(states=len(explored.states))
        if task and explored is context.explored:
            relevance = relevance or Relevance(task)
            if any(relevance.simplify(state) != state for state in explored.states[-5:]):
                explored = Explored(explored.space, explored.goal, relevance.simplify)
                replanner = StateReplanner(explored, relaxation, strong)


def _cases(explored: Explored, policy: dict[int, str]) -> Iterator[Case]:
    space, forgotten = explored.space, _forgotten(explored, policy)
    for state, atoms in forgotten.items():
        observation = space.seen(explored.states[state]), ()
        unknown = frozenset(fact_name(space.task.atoms[atom]) for atom in atoms if space.task)
        if state in policy:
            yield Case(0, observation, policy[state], 0, unknown)
        elif explored.goal == "known":
            yield Case(0, observation, STOP, None, unknown)


def _forgotten(explored: Explored, policy: dict[int, str]) -> dict[int, frozenset[int]]:
    """Each state that the policy reaches, with the atoms that were dropped on some way there."""
    result: dict[int, frozenset[int]] = {}
    space = explored.space
    arrivals = [(state, frozenset[int]()) for state in space.initial_states()]
    for real, dropped in arrivals:
        number = explored.number(real)
        simple = explored.states[number]
        if dropped or real != simple:
            dropped = (dropped | real) - simple
        if number not in result or not dropped <= result[number]:
            result[number] = dropped = dropped | result.get(number, dropped)
            if number in policy:
                arrivals += [(state, dropped) for state in space.successors(simple, policy[number])]
    return result
