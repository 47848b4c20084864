"""Read an explanation as a person would, and check what it says on a problem's tables."""

import re
from itertools import product

import oracle

ATOM = r"\(not \([^()]*\)\)|\([^()]*\)"
KINDS = {
    "The goal is out of reach": "reach",
    "Bad luck can always strike": "luck",
    "Seeing everything would not help": "luck",
    "Every plan may go round a cycle": "cycle",
    "The problem is too large to trace": "guess",
    "The agent cannot see enough": "sight",
    "The agent can reach the goal, but cannot know": "knowing",
}


def kind_of(lines):
    return next((kind for start, kind in KINDS.items() if lines[0].startswith(start)), None)


class Claims:
    """`atoms(state)` gives a PDDL state's true atoms. Without it, a state goes by its `str`."""

    def __init__(self, problem, semantics, goal, atoms=None, objects=()):
        self.problem, self.semantics, self.goal = problem, semantics, goal
        self.atoms, self.objects = atoms, objects

    def after(self, states):
        found, queue = set(states), list(states)
        for state in queue:
            for outcomes in self.problem.moves[state].values():
                queue += set(outcomes) - found
                found.update(outcomes)
        return found

    def dead(self, state):
        return self.after([state]).isdisjoint(self.problem.goals)

    def in_full_view(self, state):
        moves, goals = self.problem.moves, self.problem.goals
        seeing = oracle.Explicit([state], moves, {s: s for s in moves}, goals)
        return oracle.solvable(seeing, "strong-cyclic", "reached")

    def most_basic_cause(self):
        if any(map(self.dead, self.problem.initial)):
            return "reach"
        if not all(map(self.in_full_view, self.problem.initial)):
            return "luck"
        if not oracle.solvable(self.problem, "strong-cyclic", "reached"):
            return "sight"
        return "cycle" if oracle.solvable(self.problem, "strong-cyclic", self.goal) else "knowing"

    def holds(self, literal, state):
        if literal.startswith("(not ("):
            return not self.holds(literal[5:-1], state)
        words = literal.strip("()").split()
        return words[1] == words[2] if words[0] == "=" else literal in self.atoms(state)

    def fits(self, state, words):
        if self.atoms:
            return all(self.holds(literal, state) for literal in re.findall(ATOM, words))
        return words.strip() in ("", str(state))

    def starts(self, heading):
        named = re.search(r"from the start(.*?)(, even|, no way|:)", heading)
        return [s for s in self.problem.initial if not named or self.fits(s, named[1])]

    def actions(self, words):
        for part in filter(None, words.strip().split(", ")):
            action, times = re.fullmatch(r"(.*?)(?: (\d+) times)?", part).groups()
            yield from [action] * int(times or 1)

    def run(self, states, words):
        if "more actions" in words:
            return self.after(states)
        for action in self.actions(words):
            states = {t for s in states for t in self.problem.moves[s].get(action, ())}
        return states

    def outcomes(self, states, action, words):
        steps = [(s, t) for s in states for t in self.problem.moves[s].get(action, ())]
        if words == "change nothing":
            return {
                t for s, t in steps if s == t or (self.atoms and self.atoms(s) == self.atoms(t))
            }
        return {t for _, t in steps if self.fits(t, words.removeprefix("lead to "))}

    def check(self, lines):
        lines = [re.sub(r"  \[\S+:\d+\]$", "", line) for line in lines]
        for line in lines:
            if flags := re.match(r"A plan exists under (.*),", line):
                semantics = "strong-cyclic" if "--semantics" in flags[1] else self.semantics
                goal = "reached" if "--goal" in flags[1] else self.goal
                assert oracle.solvable(self.problem, semantics, goal)
        getattr(self, kind_of(lines))(lines)

    def never_met(self, lines, start):
        """Whether all that the lines call missing is missing for good, and the counts are right."""
        states, missing = self.after([start]), []
        for line in lines:
            if "never true together" in line:
                literals = re.findall(ATOM, line.partition(" needs ")[2])
                if "?" not in line and any(all(self.holds(x, s) for x in literals) for s in states):
                    return False
            elif " needs (" in line or " needs either" in line:
                missing += re.findall(ATOM, line.partition(" needs ")[2].split(" by way of ")[0])
            if pair := re.match(r"(\(.*?\)) is false, though (\(.*?\)) is true", line):
                assert all(self.holds(pair[2], s) > self.holds(pair[1], s) for s in states)
            if count := re.match(r"  only (\d+) state", line):
                assert len(states) <= int(count[1])
        for pattern in missing:
            variables = sorted(set(re.findall(r"\?\w+", pattern)))
            for values in product(self.objects, repeat=len(variables)):
                literal = pattern
                for variable, value in zip(variables, values, strict=True):
                    literal = literal.replace(variable, value)
                if any(self.holds(literal, state) for state in states):
                    return False
        return self.dead(start)

    def reach(self, lines):
        enough = any if "from the start" in lines[0] else all
        assert enough(self.never_met(lines, start) for start in self.starts(lines[0]))

    def luck(self, lines):
        states = [start for start in self.starts(lines[0]) if not self.in_full_view(start)]
        assert states
        if len(lines) > 1:
            end = lines.index("That is a dead end.")
            for line in lines[1 : end - 1]:
                actions, _, outcome = line.partition(", which may ")
                states = self.run(states, actions)
                if outcome and outcome != "change nothing":
                    states = [s for s in states if self.fits(s, outcome.removeprefix("lead to "))]
            states = [state for state in states if not self.dead(state)]
            dead = self.outcomes(states, *lines[end - 1].strip().split(" may "))
            assert any(self.never_met(lines[end:], state) for state in dead)

    def cycle(self, lines):
        assert self.semantics == "strong"
        if "For example" in lines[0]:
            at = 2 if any(line.startswith("  then ") for line in lines) else 1
            loop = lines[at].removeprefix("  then ").removesuffix(", again and again")
            entries = self.run(self.starts(lines[0]), lines[1] if at == 2 else "")
            entries = self.run(entries, loop)  # once round, since a state holds what was sensed
            assert any(state in self.run([state], loop) for state in entries)
            for line in lines[at + 1 :]:
                if line.startswith("  since "):
                    assert self.outcomes(self.after(entries), *line[8:].split(" may "))

    def sight(self, lines):
        assert not oracle.solvable(self.problem, "strong-cyclic", self.goal)
        if len(lines) < 4:
            return
        moves, sight, goals = self.problem.moves, self.problem.sight, self.problem.goals
        pairs = {(s, t) for s, t in product(self.problem.initial, repeat=2) if sight[s] == sight[t]}
        history = re.fullmatch(
            r"(?:At the start|After (.*)), these states may look alike:", lines[1]
        )
        if "more actions" in lines[1]:
            pairs = set(product(moves, repeat=2))
        for action in self.actions((history[1] or "") * ("more actions" not in lines[1])):
            steps = (product(moves[s].get(action, ()), moves[t].get(action, ())) for s, t in pairs)
            pairs = {(s, t) for step in steps for s, t in step if sight[s] == sight[t]}
        (first, own), (second, theirs) = (line.split(", where ") for line in lines[2:4])
        action = own.removesuffix(" leads towards the goal")

        def differ(s, t):
            if own == "the goal holds":
                return s in goals and t not in goals
            if action not in moves[s] or not all(map(self.in_full_view, moves[s][action])):
                return False
            if theirs.startswith("it cannot be taken"):
                return action not in moves[t]
            return not all(map(self.in_full_view, moves[t].get(action, ())))

        assert any(self.fits(s, first) and self.fits(t, second) and differ(s, t) for s, t in pairs)

    def guess(self, lines):
        action, atom = lines[1].strip().split(" needs ")
        assert len({self.holds(atom, start) for start in self.problem.initial}) == 2
        for state, moves in self.problem.moves.items():
            assert self.holds(atom, state) or action not in moves
            assert atom not in {*self.problem.sight[state][0], *dict(state[1])}

    def knowing(self, lines):
        assert self.goal == "known" and lines[-1].startswith("A plan exists under --goal reached")
        self.sight(lines[:-1])
