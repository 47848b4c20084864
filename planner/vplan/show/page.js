
// Steps through the graph of (state, memory) pairs that page.py has put in the page.
const byId = (id) => document.getElementById(id);
const { starts, nodes, words, grids, whole, tracked, goal, failure } = JSON.parse(byId("data").textContent);
const ENDS = {
  "goal": "Done: the goal is reached.",
  "no-rule": "Failure: no rule holds.",
  "inapplicable-action": "Failure: the action is inapplicable.",
  "stop-outside-goal": "Failure: the plan stops outside the goal.",
};
const FEW = 6; // so many observed atoms are shown whole at each step
const pieceNames = [...new Set(Object.values(nodes).flatMap((n) => Object.keys(n.pieces ?? {})))];
let trail = []; // each moment's pair, the pairs that the agent cannot tell from it, and its row
let timer = null;
let cell = 0;

const here = () => nodes[trail.at(-1).pair];
const nextPairs = (node) => (node.next ?? []).filter((pair) => pair in nodes);
const spell = (numbers) => numbers.map((number) => words[number]);
const field = (word) => word.match(/^[\w.[\]]+=/)?.[0];

// What has come and gone, as in changes.py.
function difference(before, after) {
  const [old, now] = [new Set(before), new Set(after)];
  const come = after.filter((word) => !old.has(word));
  if (before.length === 1 && after.length === 1) return come;
  const fields = new Set(come.map(field).filter(Boolean));
  const gone = before.filter((word) => !now.has(word) && !fields.has(field(word)));
  return [...come.map((word) => (field(word) ? word : `+${word}`)), ...gone.map((word) => `-${word}`)];
}

// Each word gets a box of its own, so that a line never breaks inside an atom.
function fill(element, list, otherwise = "") {
  const boxes = list.map((word) => {
    const box = document.createElement("span");
    box.className = `atom ${{ "+": "come", "-": "gone" }[word[0]] ?? ""}`;
    box.textContent = word;
    return box;
  });
  element.replaceChildren(list.length ? "" : otherwise);
  boxes.forEach((box, n) => element.append(n ? " " : "", box));
}

// A long or tracked observation is mostly the state itself, so only what is new in it and not in that is kept.
function news(node, before) {
  const [state, seen] = [spell(node.state), spell(node.seen)];
  const changes = before ? difference(spell(before.state), state) : state;
  const sensed = seen.filter((word) => word.startsWith("sensed "));
  const plain = (list) => list.filter((word) => !word.startsWith("sensed "));
  const visible = new Set(seen);
  if (state.every((word) => visible.has(word))) return [changes, ["the state", ...sensed]];
  if (seen.length <= FEW && !tracked) return [changes, seen];
  const fresh = before ? difference(plain(spell(before.seen)), plain(seen)) : plain(seen);
  return [changes, [...fresh.filter((word) => !changes.includes(word) && !changes.includes(`+${word}`)), ...sensed]];
}

function enter(pair, candidates) {
  const node = nodes[pair];
  const alike = (other) => nodes[other].rule === node.rule && String(nodes[other].seen) === String(node.seen);
  const [changes, view] = news(node, trail.length ? here() : null);
  const row = byId("history").insertRow();
  const count = trail.length;
  fill(row.insertCell(), [String(count)]);
  fill(row.insertCell(), count || changes.length <= FEW ? changes : [], count ? "no change" : "the start");
  fill(row.insertCell(), view);
  fill(row.insertCell(), [String(node.memory)]);
  fill(row.insertCell(), [node.action ?? "none"]);
  trail.push({ pair, possible: [...new Set([pair, ...candidates])].filter(alike), row });
}

const follow = (pair) => enter(pair, trail.at(-1).possible.flatMap((other) => nextPairs(nodes[other])));

function begin(pair) {
  stop();
  trail = [];
  byId("history").replaceChildren();
  byId("start").selectedIndex = starts.indexOf(pair);
  enter(pair, starts);
}

function reset() {
  begin(starts[byId("start").selectedIndex]);
  show();
}

function showFailure() {
  begin(failure[0]);
  failure.slice(1).forEach(follow);
  show();
}

function step() {
  const options = nextPairs(here());
  if (!options.length) return stop();
  const chosen = byId("outcome").selectedIndex - 1;
  follow(options[chosen >= 0 ? chosen : Math.floor(Math.random() * options.length)]);
  show();
}

function back() {
  stop();
  if (trail.length > 1) trail.pop().row.remove();
  show();
}

function stop() {
  clearInterval(timer);
  timer = null;
  byId("play").textContent = "Play";
}

function play() {
  if (timer !== null) return stop();
  timer = setInterval(step, 200);
  byId("play").textContent = "Pause";
}

// The atoms that all the states share would hide what tells them apart.
function startLabels() {
  const counts = new Map();
  for (const pair of starts) for (const atom of nodes[pair].state) counts.set(atom, (counts.get(atom) ?? 0) + 1);
  const own = (pair) => nodes[pair].state.filter((atom) => counts.get(atom) < starts.length);
  return starts.map((pair) => spell(own(pair)).join(" ") || (starts.length > 1 ? "none of these" : "the only one"));
}

function status(node, options) {
  if (node.end) return ENDS[node.end];
  if (trail.length === failure.length && trail.every(({ pair }, n) => pair === failure[n])) {
    const earlier = failure.indexOf(failure.at(-1));
    return earlier < failure.length - 1 ? `Failure: this is step ${earlier} again.` : "Failure: it goes round a cycle.";
  }
  return options.length ? "" : "The page holds no more of this execution.";
}

function show() {
  const node = here();
  const options = nextPairs(node);
  const { possible } = trail.at(-1);
  byId("count").textContent = trail.length - 1;
  fill(byId("state"), spell(node.state));
  fill(byId("seen"), spell(node.seen), "nothing");
  fill(byId("action"), [node.action ?? "none"]);
  byId("memory").textContent = node.memory;
  byId("belief").textContent = (whole ? "" : "at least ") + possible.length;
  byId("status").textContent = status(node, options);
  byId("status").className = byId("status").textContent.startsWith("Failure") ? "invalid" : "";
  byId("step").disabled = byId("play").disabled = !options.length;
  byId("back").disabled = trail.length === 1;
  byId("choice").hidden = options.length < 2;
  const outcomes = options.map((pair) => news(nodes[pair], node).map((list) => list.join(" ")));
  const labels = outcomes.map(([changes, view]) => `${changes || "no change"} | ${view}`);
  byId("outcome").replaceChildren(...["at random", ...labels].map((label) => new Option(label)));
  byId("past").scrollTop = byId("past").scrollHeight;
  document.querySelector(".lit")?.classList.remove("lit");
  const rule = byId(`rule-${node.rule}`);
  if (rule) {
    rule.classList.add("lit");
    const frame = byId("controller");
    const offset = rule.getBoundingClientRect().top - frame.getBoundingClientRect().top;
    if (offset < 0 || offset > frame.clientHeight - 30) frame.scrollTop += offset - frame.clientHeight / 2;
  }
  byId("map").hidden = byId("legend").hidden = !("grid" in node);
  if ("grid" in node) cell = paint(byId("map"), grids[node.grid], node, possible.map((pair) => nodes[pair]), pieceNames);
}

function startAtClick(event) {
  const canvas = byId("map");
  const scale = canvas.width / canvas.clientWidth / cell;
  const [x, y] = [event.offsetX, event.offsetY].map((value) => Math.floor(value * scale));
  const found = starts.findIndex((pair) => String(nodes[pair].pieces?.[pieceNames[0]]) === `${x},${y}`);
  if (found < 0) return;
  byId("start").selectedIndex = found;
  reset();
}

for (const label of startLabels()) byId("start").add(new Option(label));
fill(byId("goal"), goal);
byId("partial").hidden = whole;
byId("failing").hidden = !failure.length;
byId("whole").open = nodes[starts[0]].state.length <= FEW;
byId("legend").textContent = pieceNames.length
  ? `Shaded cells are where the ${pieceNames.join(" or the ")} might be. Click a cell to start there.`
  : "";
byId("start").onchange = byId("reset").onclick = reset;
byId("again").onclick = showFailure;
byId("step").onclick = step;
byId("back").onclick = back;
byId("play").onclick = play;
byId("map").onclick = startAtClick;
document.onkeydown = (event) => {
  if (event.target.tagName !== "SELECT") ({ ArrowRight: step, ArrowLeft: back })[event.key]?.();
};
if (failure.length) showFailure();
else reset();
