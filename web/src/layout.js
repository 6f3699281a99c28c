// Places the unfolded states in rows by their distance from the start.

/** @import { Graph, Step } from "./graph.js" */

export const COLUMN = 7.25;
export const LINE = 16;
export const PADDING = 14;
/** Below each state there is a strip for the names of its steps, side by side, so that names never overlap. */
export const LABEL_HEIGHT = 22;
const LABEL_COLUMN = 6.1;
const COLUMN_GAP = 28;
const MOST_LINES = 6;
const MOST_COLUMNS = 50;

/**
 * A state's box. `floor` is the line below which its row has neither boxes nor names; `folded` counts the successors
 * that do not show; `pull` sums the centres of its `sources` in the row above.
 * @typedef {object} Box
 * @property {number} state
 * @property {number} row
 * @property {number} centre
 * @property {number} top
 * @property {number} width
 * @property {number} height
 * @property {number} floor
 * @property {number} folded
 * @property {number} pull
 * @property {number} sources
 * @property {Step[]} steps
 */

/** @typedef {{left: number, top: number, right: number, bottom: number}} Bounds */
/** @typedef {{rows: Box[][], boxes: Box[], count: number, bounds: Bounds}} Layout */

/**
 * The lines of a term that fit in its box.
 * @param {string} term
 */
export function boxLines(term) {
  return term.split("\n", MOST_LINES + 1).map((line, index) => {
    if (index === MOST_LINES) return "…";
    return line.length > MOST_COLUMNS ? `${line.slice(0, MOST_COLUMNS).replace(/[\ud800-\udbff]$/, "")}…` : line;
  });
}

/** @param {string} name */
export function labelWidth(name) {
  return name.length * LABEL_COLUMN + 10;
}

/**
 * @param {Graph} graph
 * @param {Box} box
 */
export function labelsWidth(graph, box) {
  return box.steps.reduce((sum, step) => sum + labelWidth(graph.data.rules[step.rule]), 0);
}

/**
 * Lays out the `shown` states that the start reaches by the rules that are not `hidden`.
 * @param {Graph} graph
 * @param {Uint8Array} shown
 * @param {Set<number>} hidden
 * @returns {Layout}
 */
export function layOut(graph, shown, hidden) {
  /** @type {(state: number, row: number) => Box} */
  const makeBox = (state, row) => {
    const allowed = graph.steps(state).filter((step) => !hidden.has(step.rule));
    const steps = allowed.filter((step) => shown[step.target]);
    const lines = boxLines(graph.term(state));
    const caption = graph.caption(state);
    const height = (lines.length + (caption ? 1 : 0)) * LINE + PADDING;
    const folded = allowed.length - steps.length;
    const box = { state, row, centre: 0, top: 0, width: 0, height, floor: 0, folded, pull: 0, sources: 0, steps };
    const columns = Math.max(2, caption.length, ...lines.map((line) => line.length));
    box.width = Math.max(columns * COLUMN, labelsWidth(graph, box)) + 2 * PADDING;
    return box;
  };
  /** @type {Layout} */
  const layout = { rows: [], boxes: new Array(graph.size), count: 0, bounds: { left: 0, top: 0, right: 0, bottom: 0 } };
  const { rows, boxes, bounds } = layout;
  let row = [(boxes[0] = makeBox(0, 0))];
  while (row.length > 0) {
    placeRow(row, bounds);
    rows.push(row);
    layout.count += row.length;
    const next = [];
    for (const source of row) {
      for (const { target } of source.steps) {
        if (!boxes[target]) next.push((boxes[target] = makeBox(target, rows.length)));
        if (boxes[target].row < rows.length) continue;
        boxes[target].pull += source.centre;
        boxes[target].sources++;
      }
    }
    row = next;
  }
  return layout;
}

/**
 * Sorts the row, and puts each box as near to its sources as it can be, by pooling neighbours that collide.
 * @param {Box[]} row
 * @param {Bounds} bounds what the rows above cover; it grows to cover this one
 */
function placeRow(row, bounds) {
  const wish = (/** @type {Box} */ box) => box.pull / Math.max(box.sources, 1);
  row.sort((left, right) => wish(left) - wish(right));
  /** @type {{shifts: number, count: number}[]} */
  const runs = [];
  let edge = 0;
  for (const box of row) {
    box.centre = edge + box.width / 2;
    edge += box.width + COLUMN_GAP;
    const run = { shifts: wish(box) - box.centre, count: 1 };
    for (let last = runs.at(-1); last && last.shifts / last.count > run.shifts / run.count; last = runs.at(-1)) {
      run.shifts += last.shifts;
      run.count += last.count;
      runs.pop();
    }
    runs.push(run);
  }
  let [index, drift, height] = [0, 0, 0];
  for (const run of runs) {
    for (const box of row.slice(index, (index += run.count))) {
      box.centre += run.shifts / run.count;
      drift = Math.max(drift, Math.abs(box.centre - wish(box)));
      height = Math.max(height, box.height);
      bounds.left = Math.min(bounds.left, box.centre - box.width / 2);
      bounds.right = Math.max(bounds.right, box.centre + box.width / 2);
    }
  }
  const top = row[0].row === 0 ? 0 : bounds.bottom + Math.min(Math.max(drift / 5, 36), 220);
  bounds.bottom = top + height + LABEL_HEIGHT;
  for (const box of row) [box.top, box.floor] = [top, bounds.bottom];
}

/**
 * The index of the first item that passes a test which all later ones pass too.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} test
 */
function firstWhere(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * The boxes that touch an area, a list for each row.
 * @param {Layout} layout
 * @param {Bounds} area
 */
export function boxesIn({ rows }, area) {
  const first = firstWhere(rows, (row) => row[0].floor >= area.top);
  return rows.slice(first, firstWhere(rows, (row) => row[0].top > area.bottom)).map((row) => {
    const start = firstWhere(row, (box) => box.centre + box.width / 2 >= area.left);
    return row.slice(start, firstWhere(row, (box) => box.centre - box.width / 2 > area.right));
  });
}
