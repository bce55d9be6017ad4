// The triangle behind a solution, measured off the arm as it is drawn.

import { html, measure, svg } from "./dom.js";

const between = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
const direction = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]);
const degrees = (radians) => (radians * 180) / Math.PI;
const along = (p, angle, by) => [p[0] + by * Math.cos(angle), p[1] + by * Math.sin(angle)];
const label = ([x, y], text) => svg("text", { x, y }, text);

// The signed angle at a corner, from one neighbour to the other.
function angleAt(corner, from, to) {
  const angle = direction(corner, to) - direction(corner, from);
  return Math.atan2(Math.sin(angle), Math.cos(angle));
}

// Two links and the line that closes them, or for a polar arm the tool's x, y and radius.
export function triangleOf(arm, corners) {
  if (arm.triangle) {
    const points = arm.triangle.corners.map((index) => corners[index]);
    return { ...arm.triangle, points, sides: ["a", "b", "d"], angles: ["α", "γ"] };
  }
  const [x, y] = corners.at(-1);
  const points = [[0, 0, 0], [x, 0, 0], [x, y, 0]];
  return { view: "top", points, sides: ["x", "y", "r"], angles: ["θ"] };
}

// The wedge of the angle at one corner, and its name.
function markAngle(points, index, name, linkWidth) {
  const [corner, next, previous] = [0, 1, 2].map((i) => points[(index + i) % 3]);
  const sweep = angleAt(corner, next, previous);
  const start = direction(corner, next);
  const radius = Math.min(linkWidth + 24, between(corner, next), between(corner, previous));
  const [from, to] = [start, start + sweep].map((a) => along(corner, a, radius));
  const wedge = `M${corner}L${from}A${radius} ${radius} 0 0 ${sweep > 0 ? 1 : 0} ${to}Z`;
  const distance = Math.abs(sweep) > Math.PI / 3 ? 0.66 * radius : radius + 12; // if it fits inside
  return { wedge, name: label(along(corner, start + sweep / 2, distance), name) };
}

// `points` are in pixels. Returns what goes under the arm, and what goes over it.
export function drawTriangle({ sides, angles }, points, linkWidth) {
  const marks = angles.map((name, index) => markAngle(points, index, name, linkWidth));
  const outward = (Math.sign(angleAt(...points) || 1) * -Math.PI) / 2;
  const labels = sides.map((name, i) => {
    const [p, q] = [points[i], points[(i + 1) % 3]];
    const middle = [(p[0] + q[0]) / 2, (p[1] + q[1]) / 2];
    const gap = linkWidth / 2 + 11;
    return label(along(middle, direction(p, q) + outward, gap), name);
  });
  const wedges = svg("path", { d: marks.map((mark) => mark.wedge).join("") });
  return [
    svg("g", { class: "triangle" }, svg("polygon", { points }), wedges),
    svg("g", { class: "triangle" }, ...labels, ...marks.map((mark) => mark.name)),
  ];
}

// `points` are in mm, in the plane of the triangle's view. The equations are the plain sketch's.
export function explainTriangle(arm, { sides, angles }, points) {
  const [p, q, r] = points;
  const [length, turn] = [measure(arm, true), measure(arm, false)];
  const [lengths, radians, formulas] = arm.triangle
    ? [
        [between(p, q), between(q, r)],
        [angleAt(p, q, r), angleAt(q, p, r)].map(Math.abs),
        ["d² = a² + b² − 2ab cos γ", "α = atan2(b sin γ, a − b cos γ)"],
      ]
    : [r, [direction(p, r)], ["r² = x² + y²,  tan θ = y / x"]];
  const turns = radians.map((angle) => turn.text(degrees(angle)));
  const values = [...lengths, between(p, r)].map(length.text).concat(turns);
  const terms = [...sides, ...angles].flatMap((name, i) => [
    html("dt", {}, name),
    html("dd", {}, values[i]),
  ]);
  return [...formulas.map((formula) => html("p", {}, formula)), html("dl", {}, ...terms)];
}
