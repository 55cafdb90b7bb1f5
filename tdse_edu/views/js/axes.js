// Scales, ticks and the frame round a panel.

const RAISED = { "-": "⁻", ...Object.fromEntries([..."⁰¹²³⁴⁵⁶⁷⁸⁹"].map((c, i) => [i, c])) };
const power = (n) => "10" + [...String(n)].map((c) => RAISED[c]).join("");

function tickText(value) {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e5)) {
    return String(Number(value.toPrecision(8))).replace("-", "−");
  }
  const [mantissa, exponent] = value.toExponential(5).split("e");
  const factor = String(Number(mantissa)).replace("-", "−");
  return (factor === "1" ? "" : factor + "×") + power(Number(exponent));
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(Math.max(count, 0), 50) }, (_, i) => (first + i) * step);
}

// About `count` round values on an axis, each as [value, text].
function ticks(axis, count) {
  const [low, high] = [axis.low, axis.high].sort((a, b) => a - b);
  if (axis.log && high > 8 * low) {
    const [a, b] = [Math.log10(low), Math.log10(high)];
    if (b - a > 2) {
      const step = Math.ceil((b - a) / count);
      return multiples(a, b, step).map((n) => [10 ** n, n ? power(n) : "1"]);
    }
    return multiples(a - 1, b, 1)
      .flatMap((n) => (count > 3 ? [1, 2, 5] : [1, 3]).map((m) => m * 10 ** n))
      .filter((value) => value >= low && value <= high)
      .map((value) => [value, tickText(value)]);
  }
  const rough = (high - low) / count;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((m) => m * unit >= 0.8 * rough);
  return multiples(low, high, step).map((value) => [value, tickText(value)]);
}

// The function from an axis's values to pixels, kept within reach of the canvas.
function scale(axis, from, to) {
  const warp = axis.log ? (value) => Math.log10(Math.max(value, 1e-300)) : (value) => value;
  const origin = warp(axis.low);
  const slope = (to - from) / (warp(axis.high) - origin);
  const pixel = (value) => Math.max(-2e4, Math.min(2e4, from + slope * (warp(value) - origin)));
  pixel.invert = (position) => {
    const value = origin + (position - from) / slope;
    return axis.log ? 10 ** value : value;
  };
  return pixel;
}

function write(pen, text, x, y, align, angle = 0) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.textAlign = align;
  pen.fillText(text, 0, 0);
  pen.restore();
}

// Draw the grid, ticks and labels below `top`. Returns the data's box and its scales.
export function drawAxes(pen, panel, { width, height, top }, theme) {
  const { em } = theme;
  const box = { top, bottom: height - 2.7 * em };
  const rows = Math.max(2, (box.bottom - top) / (3 * em));
  const [yTicks, rightTicks] = [panel.y, panel.right].map((axis) => (axis ? ticks(axis, rows) : []));
  const widest = (list) => Math.max(1.6 * em, ...list.map(([, s]) => pen.measureText(s).width));
  const [leftText, rightText] = [widest(yTicks), widest(rightTicks)];
  box.left = leftText + 1.9 * em;
  box.right = width - (panel.right ? rightText + 1.9 * em : em);
  if (panel.equal) {
    const ratio = Math.abs((panel.x.high - panel.x.low) / (panel.y.high - panel.y.low));
    const spare = box.right - box.left - ratio * (box.bottom - top);
    if (spare > 0) [box.left, box.right] = [box.left + spare / 2, box.right - spare / 2];
    else box.bottom += spare / ratio;
  }
  const x = scale(panel.x, box.left, box.right);
  const y = scale(panel.y, box.bottom, top);
  const right = panel.right && scale(panel.right, box.bottom, top);
  const xTicks = ticks(panel.x, Math.max(2, (box.right - box.left) / (5 * em)));

  pen.fillStyle = pen.strokeStyle = theme.color("ink");
  pen.lineWidth = 1;
  pen.beginPath();
  for (const [value, text] of xTicks) {
    pen.moveTo(Math.round(x(value)) + 0.5, top);
    pen.lineTo(Math.round(x(value)) + 0.5, box.bottom + 4);
    write(pen, text, x(value), box.bottom + 0.9 * em, "center");
  }
  for (const [value, text] of yTicks) {
    pen.moveTo(box.left - 4, Math.round(y(value)) + 0.5);
    pen.lineTo(box.right, Math.round(y(value)) + 0.5);
    write(pen, text, box.left - 0.45 * em, y(value), "right");
  }
  pen.globalAlpha = 0.11;
  pen.stroke();
  pen.globalAlpha = 0.55;
  pen.beginPath();
  pen.moveTo(box.left, top);
  pen.lineTo(box.left, box.bottom);
  pen.lineTo(box.right, box.bottom);
  if (right) pen.lineTo(box.right, top);
  pen.stroke();
  pen.globalAlpha = 1;

  const middle = (top + box.bottom) / 2;
  write(pen, panel.x.label, (box.left + box.right) / 2, box.bottom + 2.05 * em, "center");
  write(pen, panel.y.label, box.left - leftText - 1.2 * em, middle, "center", -Math.PI / 2);
  if (right) {
    pen.fillStyle = theme.color("grey");
    for (const [value, text] of rightTicks) {
      write(pen, text, box.right + 0.45 * em, right(value), "left");
    }
    write(pen, panel.right.label, box.right + rightText + 1.2 * em, middle, "center", Math.PI / 2);
  }
  return { box, x, y, right };
}
