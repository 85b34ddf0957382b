// Sliders for a law. The tape is the one that the library's machine runs, so no formula is written here.
"use strict";

const hazardbookOperations = {
  ADD: (a, b) => a + b,
  SUB: (a, b) => a - b,
  MUL: (a, b) => a * b,
  DIV: (a, b) => a / b,
  MULADD: (a, b, c) => a * b + c,
  MULSUB: (a, b, c) => c - a * b,
  SELECT: (a, b, c) => (a > 0 ? b : c),
  ABS: Math.abs,
  SQRT: Math.sqrt,
  EXP: Math.exp,
  EXPM1: Math.expm1,
  LOG: Math.log,
  LOG1P: Math.log1p,
};

// Returns [logpdf, logsf, loghazard, lower] for inputs [time, ...parameters].
function hazardbookRun(tape, inputs) {
  const registers = [], outputs = [];
  for (const [op, target, a, b, c] of tape) {
    if (op === "CONSTANT") registers[target] = a;
    else if (op === "PARAMETER") registers[target] = inputs[a];
    else if (op === "STORE") outputs[target] = registers[a];
    else registers[target] = hazardbookOperations[op](registers[a], registers[b], registers[c]);
  }
  return outputs;
}

(() => {
  const GREEK = { alpha: "α", beta: "β", gamma: "γ", theta: "θ", eta: "η", lam: "λ" };
  const WIDTH = 240, HEIGHT = 190, LEFT = 42, RIGHT = 14, TOP = 24, BOTTOM = 38, POINTS = 200;
  const short = (value) => String(Number(value.toPrecision(3)));

  // Axes move in round steps, so that a small change of a slider shows as a change of the curve.
  function roundUp(value) {
    const unit = 10 ** Math.floor(Math.log10(value));
    return unit * [1, 2, 4, 6, 10].find((step) => step * unit >= value * (1 - 1e-9));
  }

  function timeAxis(at) {
    const lower = at(1)[3];
    const quantile = (survival) => {
      let low = -200, high = 200;
      for (let i = 0; i < 50; i++) {
        const middle = (low + high) / 2;
        if (at(lower + Math.exp(middle))[1] > Math.log(survival)) low = middle;
        else high = middle;
      }
      return lower + Math.exp(high);
    };
    return [lower, roundUp(Math.min(quantile(0.005), 6 * quantile(0.5)))];
  }

  function plot(name, times, values, end) {
    const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
    const peak = Math.min(sorted.at(-1), 8 * sorted[Math.floor(0.95 * sorted.length)] || Infinity);
    const top = name === "survival" ? 1 : roundUp(peak || 1);
    const x = (time) => LEFT + (time / end) * (WIDTH - LEFT - RIGHT);
    const y = (value) => HEIGHT - BOTTOM - (value / top) * (HEIGHT - TOP - BOTTOM);
    const points = times.flatMap((time, i) => (values[i] <= top ? [`${x(time).toFixed(1)},${y(values[i]).toFixed(1)}`] : []));
    const ticks = [0, 0.5, 1].map((share) => `
      <path class="hb-grid" d="M${x(0)},${y(share * top)}H${x(end)}M${x(share * end)},${y(0)}V${y(top)}"/>
      <text x="${LEFT - 5}" y="${y(share * top) + 4}" text-anchor="end">${short(share * top)}</text>
      <text x="${x(share * end)}" y="${y(0) + 15}" text-anchor="middle">${short(share * end)}</text>`);
    return `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="The ${name} against time">${ticks.join("")}
      <text x="${x(end / 2)}" y="14" text-anchor="middle" font-weight="bold">${name}</text>
      <text x="${x(end / 2)}" y="${HEIGHT - 6}" text-anchor="middle">time</text>
      <polyline points="${points.join(" ")}"/></svg>`;
  }

  for (const box of document.querySelectorAll(".hb-explorer")) {
    const { tape, sliders } = JSON.parse(box.dataset.setup);
    box.innerHTML = '<div class="hb-plots"></div><div class="hb-sliders"></div>';
    const readers = sliders.map(([name, start, low, high]) => {
      const [into, back] = low > 0 ? [Math.log, Math.exp] : [Number, Number];
      const label = document.createElement("label");
      label.innerHTML = `<i>${GREEK[name] ?? name}</i> <input type="range" name="${name}" step="any"
        min="${into(low)}" max="${into(high)}" value="${into(start)}"> <output></output>`;
      box.lastChild.append(label);
      return () => Number((label.querySelector("output").value = short(back(label.querySelector("input").value))));
    });
    const draw = () => {
      const parameters = readers.map((read) => read());
      const at = (time) => hazardbookRun(tape, [time, ...parameters]);
      const [lower, end] = timeAxis(at);
      const times = Array.from({ length: POINTS }, (_, i) => lower + (end - lower) * ((i + 1) / POINTS) ** 1.5);
      const rows = times.map(at);
      box.firstChild.innerHTML = ["density", "survival", "hazard"]
        .map((name, column) => plot(name, times, rows.map((row) => Math.exp(row[column])), end))
        .join("");
    };
    box.addEventListener("input", draw);
    draw();
  }
})();
