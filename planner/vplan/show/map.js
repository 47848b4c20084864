// Paints a state's picture, with the cells that its pieces might be in. Returns a cell's size.
"use strict";
const COLOURS = [["#1f6fb2", "#b5d6f2"], ["#c2571a", "#f6cdb4"], ["#2e7d4f", "#b9e2c9"]];

function paint(canvas, rows, node, possible, pieceNames) {
  const colours = (name) => COLOURS[pieceNames.indexOf(name) % COLOURS.length];
  const grid = rows.map((row) => [...row]);
  const columns = Math.max(1, ...grid.map((row) => row.length));
  const cell = Math.max(3, Math.min(56, Math.floor(Math.min(1240 / columns, 1000 / grid.length))));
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
    for (const other of possible) {
      const place = other.pieces?.[name];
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
  return cell;
}
