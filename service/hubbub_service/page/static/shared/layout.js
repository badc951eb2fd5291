// Places a small graph's boxes: strongly linked ones close together, and none on top of another.
// Nothing is random, so a graph that changes a little moves a little.

const ROUNDS = 120;
const GAP = 14;

/** Gives each box `{ width, height }` an `x` and `y`. Links are `{ from, to, strength }`, by index. */
export function arrange(boxes, links, width, height) {
  const points = placePoints(distances(boxes.length, links));
  turnLengthwise(points, width >= height);
  stretch(boxes, points, "x", "width", width);
  stretch(boxes, points, "y", "height", height);
  for (let round = 0; round < 4 * ROUNDS && pushApart(boxes, width); round++) {
    for (const box of boxes) box.x = Math.min(Math.max(box.x, box.width / 2), width - box.width / 2);
  }
}

/** Shortest paths, where a weak link is long. Parts with no path between them lie just beyond the rest. */
function distances(size, links) {
  const table = Array.from({ length: size }, () => new Array(size).fill(Infinity));
  for (const { from, to, strength } of links) table[from][to] = table[to][from] = 2 - 0.7 * strength;
  table.forEach((onward, via) => {
    for (const row of table) row.forEach((known, to) => (row[to] = Math.min(known, row[via] + onward[to])));
  });
  const furthest = Math.max(1, ...table.flat().filter(Number.isFinite));
  return table.map((row) => row.map((distance) => Math.min(distance, furthest + 0.3)));
}

/** Stress majorisation: each point moves to where its distances to the others are most nearly right. */
function placePoints(table) {
  const points = table.map((_, index) => ({
    x: Math.sqrt(index) * Math.cos(2.4 * index),
    y: Math.sqrt(index) * Math.sin(2.4 * index),
  }));
  for (let round = 0; round < ROUNDS && points.length > 1; round++) {
    points.forEach((point, index) => {
      let [x, y, total] = [0, 0, 0];
      points.forEach((other, otherIndex) => {
        if (other === point) return;
        const wanted = table[index][otherIndex];
        const scale = wanted / (Math.hypot(point.x - other.x, point.y - other.y) || 1);
        x += (other.x + scale * (point.x - other.x)) / wanted ** 2;
        y += (other.y + scale * (point.y - other.y)) / wanted ** 2;
        total += 1 / wanted ** 2;
      });
      Object.assign(point, { x: x / total, y: y / total });
    });
  }
  return points;
}

/** Turns the points' longest axis along the frame's. Nearly round clouds stay, or they would spin. */
function turnLengthwise(points, isWide) {
  const mean = (of) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [cx, cy] = [mean(({ x }) => x), mean(({ y }) => y)];
  const [xx, yy] = [mean(({ x }) => (x - cx) ** 2), mean(({ y }) => (y - cy) ** 2)];
  const xy = mean(({ x, y }) => (x - cx) * (y - cy));
  if (Math.hypot(xx - yy, 2 * xy) < 0.4 * (xx + yy)) return;
  const angle = Math.atan2(2 * xy, xx - yy) / 2 + (isWide ? 0 : Math.PI / 2);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const point of points)
    Object.assign(point, { x: point.x * cos + point.y * sin, y: point.y * cos - point.x * sin });
}

function stretch(boxes, points, axis, extent, room) {
  const values = points.map((point) => point[axis]);
  const [least, range] = [Math.min(...values), Math.max(...values) - Math.min(...values)];
  boxes.forEach((box, index) => {
    const share = range > 0.1 ? (values[index] - least) / range : 0.5;
    box[axis] = box[extent] / 2 + share * (room - box[extent]);
  });
}

/** Returns whether any overlapped. The drawing may grow taller, but never wider. */
function pushApart(boxes, width) {
  let moved = false;
  boxes.forEach((one, index) => {
    for (const other of boxes.slice(index + 1)) {
      const acrossX = (one.width + other.width) / 2 + GAP - Math.abs(one.x - other.x);
      const acrossY = (one.height + other.height) / 2 + GAP - Math.abs(one.y - other.y);
      if (acrossX < 0.5 || acrossY < 0.5) continue;
      const fitsBeside = one.width + other.width + GAP < width;
      const [axis, overlap] = acrossX < acrossY && fitsBeside ? ["x", acrossX] : ["y", acrossY];
      const shift = (one[axis] < other[axis] ? -overlap : overlap) / 2;
      one[axis] += shift;
      other[axis] -= shift;
      moved = true;
    }
  });
  return moved;
}
