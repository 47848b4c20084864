// Steps through the graph of (state, memory) pairs that page.py has put in the page.
"use strict";
const byId = (id) => document.getElementById(id);
const { starts, nodes, grids, whole } = JSON.parse(byId("data").textContent);
const COLOURS = [["#1f6fb2", "#b5d6f2"], ["#c2571a", "#f6cdb4"], ["#2e7d4f", "#b9e2c9"]];
const ENDS = {
  "goal": "Done: the goal is reached.",
  "no-rule": "Failure: no rule holds.",
  "inapplicable-action": "Failure: the action is inapplicable.",
  "stop-outside-goal": "Failure: the plan stops outside the goal.",
};
const pieceNames = [...new Set(Object.values(nodes).flatMap((n) => Object.keys(n.pieces ?? {})))];
let trail = []; // each moment's pair, and the pairs that the agent cannot tell from it
let timer = null;
let cell = 0;

const here = () => nodes[trail.at(-1).pair];
const nextPairs = (node) => (node.next ?? []).filter((pair) => pair in nodes);
const colours = (name) => COLOURS[pieceNames.indexOf(name) % COLOURS.length];

function enter(pair, candidates) {
  const alike = (other) => nodes[other].seen === nodes[pair].seen && nodes[other].rule === nodes[pair].rule;
  trail.push({ pair, possible: [...new Set(candidates)].filter(alike) });
  show();
}

function reset() {
  stop();
  trail = [];
  enter(starts[byId("start").selectedIndex], starts);
}

function step() {
  const options = nextPairs(here());
  if (!options.length) return stop();
  const chosen = byId("outcome").selectedIndex - 1;
  const pair = options[chosen >= 0 ? chosen : Math.floor(Math.random() * options.length)];
  enter(pair, trail.at(-1).possible.flatMap((other) => nextPairs(nodes[other])));
}

function back() {
  stop();
  if (trail.length > 1) trail.pop();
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
function labels(pairs) {
  const atoms = pairs.map((pair) => nodes[pair].state.split(/(?<=\)) (?=\()/));
  const counts = new Map();
  for (const atom of atoms.flat()) counts.set(atom, (counts.get(atom) ?? 0) + 1);
  return atoms.map((list) => list.filter((atom) => counts.get(atom) < pairs.length).join(" ") || list.join(" "));
}

function show() {
  const node = here();
  const options = nextPairs(node);
  byId("count").textContent = trail.length - 1;
  byId("state").textContent = node.state;
  byId("seen").textContent = node.seen || "nothing";
  byId("memory").textContent = node.memory;
  byId("action").textContent = node.action ?? "none";
  byId("belief").textContent = (whole ? "" : "at least ") + trail.at(-1).possible.length;
  byId("status").textContent = ENDS[node.end] ?? (options.length ? "" : "The page holds no more of this execution.");
  byId("step").disabled = byId("play").disabled = !options.length;
  byId("back").disabled = trail.length === 1;
  byId("choice").hidden = options.length < 2;
  const outcomes = labels(options).map((label, n) => `${label} | ${nodes[options[n]].seen}`);
  byId("outcome").replaceChildren(...["at random", ...outcomes].map((label) => new Option(label)));
  document.querySelector(".lit")?.classList.remove("lit");
  const rule = byId(`rule-${node.rule}`);
  if (rule) {
    rule.classList.add("lit");
    const frame = byId("controller");
    const offset = rule.getBoundingClientRect().top - frame.getBoundingClientRect().top;
    if (offset < 0 || offset > frame.clientHeight - 30) frame.scrollTop += offset - frame.clientHeight / 2;
  }
  byId("map").hidden = byId("legend").hidden = !("grid" in node);
  if ("grid" in node) paint(node);
}

function paint(node) {
  const grid = grids[node.grid].map((row) => [...row]);
  const columns = Math.max(1, ...grid.map((row) => row.length));
  const canvas = byId("map");
  cell = Math.max(3, Math.min(56, Math.floor(Math.min(1240 / columns, 1000 / grid.length))));
  canvas.width = cell * columns;
  canvas.height = cell * grid.length;
  canvas.style.width = `${Math.max(canvas.width / 2, Math.min(canvas.width, 300))}px`;
  const pen = canvas.getContext("2d");
  const gap = cell > 10 ? 1 : 0;
  const square = (x, y, colour) => {
    pen.fillStyle = colour;
    pen.fillRect(x * cell + gap, y * cell + gap, cell - 2 * gap, cell - 2 * gap);
  };
  const letter = (x, y, text, colour) => {
    pen.fillStyle = colour;
    pen.fillText(text, (x + 0.5) * cell, (y + 0.55) * cell);
  };
  Object.assign(pen, { font: `bold ${0.6 * cell}px sans-serif`, textAlign: "center", textBaseline: "middle" });
  const marks = grid.flatMap((row, y) => row.map((mark, x) => [x, y, mark])).filter(([, , mark]) => mark !== " ");
  for (const [x, y, mark] of marks) square(x, y, { "#": "#59627a", ".": "#f1f3f7" }[mark] ?? "#ffe680");
  for (const name of [...pieceNames].reverse()) {
    for (const pair of trail.at(-1).possible) {
      const place = nodes[pair].pieces?.[name];
      if (Array.isArray(place)) square(...place, colours(name)[1]);
    }
  }
  for (const [x, y, mark] of marks) if (!"#.".includes(mark)) letter(x, y, mark, "#1c2330");
  for (const [name, [x, y]] of Object.entries(node.pieces)) {
    pen.fillStyle = colours(name)[0];
    pen.beginPath();
    pen.arc((x + 0.5) * cell, (y + 0.5) * cell, Math.max(0.45 * cell, 5), 0, 2 * Math.PI);
    pen.fill();
    letter(x, y, [...name][0]?.toUpperCase() ?? "", "#fff");
  }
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

for (const label of labels(starts)) byId("start").add(new Option(label));
byId("partial").hidden = whole;
byId("legend").textContent = pieceNames.length
  ? `Shaded cells are where the ${pieceNames.join(" or the ")} might be. Click a cell to start there.`
  : "";
byId("start").onchange = byId("reset").onclick = reset;
byId("step").onclick = step;
byId("back").onclick = back;
byId("play").onclick = play;
byId("map").onclick = startAtClick;
document.onkeydown = (event) => {
  if (event.target.tagName !== "SELECT") ({ ArrowRight: step, ArrowLeft: back })[event.key]?.();
};
reset();
