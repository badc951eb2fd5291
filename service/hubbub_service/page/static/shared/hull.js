// The outline around a group of boxes.

const CORNER_POINTS = 16;

/** SVG `points` of the convex hull of boxes with round ends, `padding` away from them. */
export function hullAround(boxes, padding) {
  const points = boxes
    .flatMap((box) => rim(box, padding))
    .sort((one, other) => one.x - other.x || one.y - other.y);
  return [...halfHull(points), ...halfHull(points.toReversed())]
    .map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`)
    .join(" ");
}

function rim({ x, y, width, height }, padding) {
  const radius = height / 2 + padding;
  return Array.from({ length: 2 * CORNER_POINTS }, (_, index) => {
    const angle = (Math.PI * (index + 0.5)) / CORNER_POINTS;
    const end = (Math.sign(Math.cos(angle)) * (width - height)) / 2;
    return { x: x + end + radius * Math.cos(angle), y: y + radius * Math.sin(angle) };
  });
}

/** One side, by Andrew's monotone chain. */
function halfHull(sorted) {
  const turn = (a, b, c) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const chain = [];
  for (const point of sorted) {
    while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
    chain.push(point);
  }
  return chain;
}
