// What is unfolded and selected, and the controls that change it.

import { Camera } from "./camera.js";
import { byId, counted, typedById } from "./dom.js";
import { Graph } from "./graph.js";
import { boxesIn, layOut } from "./layout.js";
import { Painter } from "./paint.js";
import { showFindings, showRules, showState } from "./panel.js";

/** @import { Scene } from "./paint.js" */

/** The page opens no smaller than this, even if the graph then does not fit. */
const OPENING_SCALE = 0.62;
const PAN_PIXELS = 120;

const graph = new Graph(JSON.parse(byId("data").textContent ?? ""));
const canvas = typedById("canvas", HTMLCanvasElement);
const search = typedById("search", HTMLInputElement);
const position = typedById("position", HTMLInputElement);
const painter = new Painter(canvas);
const camera = new Camera(canvas, redraw, clickAt);
/** @type {Set<number>} */
const hiddenRules = new Set();
let shown = graph.opening();
/** @type {Scene} */
const scene = { graph, layout: layOut(graph, shown, hiddenRules), selected: 0, path: new Set(), matches: new Set() };
let isFrameDue = false;

function redraw() {
  if (isFrameDue) return;
  isFrameDue = true;
  requestAnimationFrame(() => {
    isFrameDue = false;
    painter.paint(scene, camera.view(), camera.scale);
  });
}

function showCounts() {
  const all = graph.data.trace
    ? counted(graph.edgeCount, "step")
    : `${counted(graph.size, "state")}, ${counted(graph.edgeCount, "edge")}`;
  const { count } = scene.layout;
  byId("counts").textContent = count < graph.size ? `${all}; ${count.toLocaleString("en")} shown` : all;
  byId("unfold").textContent = shown.includes(0) ? "Show all" : "Fold";
}

/** Lays the graph out again, with the selected state staying where it is on the screen. */
function rearrange() {
  const before = scene.layout.boxes[scene.selected];
  scene.layout = layOut(graph, shown, hiddenRules);
  const after = scene.layout.boxes[scene.selected];
  if (before && after) camera.pan((after.centre - before.centre) * camera.scale, (after.top - before.top) * camera.scale);
  showCounts();
  redraw();
}

/** @param {number[]} states */
function unfold(states) {
  const folded = states.filter((state) => !shown[state]);
  for (const state of folded) shown[state] = 1;
  if (folded.length > 0) rearrange();
}

function unfoldSuccessors() {
  unfold(graph.steps(scene.selected).map((step) => step.target));
}

/** @param {number} state */
function select(state) {
  scene.selected = state;
  scene.path = new Set(graph.pathTo(state));
  position.value = String(state);
  typedById("previous", HTMLButtonElement).disabled = state === 0;
  typedById("next", HTMLButtonElement).disabled = state === graph.size - 1;
  showState(graph, state);
  redraw();
}

/**
 * Selects a state and brings it into view, even if it is folded away or only hidden rules lead to it.
 * @param {number | undefined} state
 */
function goTo(state) {
  if (state === undefined || state < 0 || state >= graph.size) return;
  unfold(graph.pathTo(state));
  if (!scene.layout.boxes[state]) {
    hiddenRules.clear();
    showRules(graph, filter);
    rearrange();
  }
  select(state);
  camera.reveal(scene.layout.boxes[state]);
}

/**
 * @param {number} x
 * @param {number} y
 */
function clickAt(x, y) {
  const slack = Math.max(8, 7 / camera.scale);
  const near = boxesIn(scene.layout, { left: x - slack, top: y - slack, right: x + slack, bottom: y + slack }).flat();
  const box = near.find((each) => y <= each.top + each.height + slack);
  if (!box) return;
  select(box.state);
  unfoldSuccessors();
}

/**
 * @param {number} rule
 * @param {boolean} isOn
 */
function filter(rule, isOn) {
  if (isOn) hiddenRules.delete(rule);
  else hiddenRules.add(rule);
  rearrange();
  if (!scene.layout.boxes[scene.selected]) goTo(0);
}

function toggleFolding() {
  if (!graph.isFoldable) return;
  shown = shown.includes(0) ? shown.fill(1) : graph.opening();
  for (const state of scene.path) shown[state] = 1;
  rearrange();
  goTo(scene.selected);
}

/** @param {boolean} isDark */
function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  painter.styles.clear();
  redraw();
}

function toggleTheme() {
  setTheme(document.documentElement.dataset.theme !== "dark");
}

/**
 * Goes to the next of these states after the selected one, or the one before, round and round.
 * @param {number[]} states in order
 */
function cycleThrough(states, backwards = false) {
  const before = states.filter((state) => state < scene.selected);
  goTo(backwards ? (before.at(-1) ?? states.at(-1)) : (states.find((state) => state > scene.selected) ?? states[0]));
}

/** @param {number} offset */
function moveSideways(offset) {
  if (graph.data.trace) return goTo(scene.selected + offset);
  const box = scene.layout.boxes[scene.selected];
  const row = scene.layout.rows[box.row];
  goTo(row[row.indexOf(box) + offset]?.state);
}

function stepDown() {
  unfoldSuccessors();
  const { boxes } = scene.layout;
  const { steps, row } = boxes[scene.selected];
  goTo((steps.find((step) => boxes[step.target].row > row) ?? steps[0])?.target);
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  ArrowDown: stepDown,
  ArrowUp: () => goTo(graph.parents[scene.selected]),
  ArrowLeft: () => moveSideways(-1),
  ArrowRight: () => moveSideways(1),
  "Shift ArrowDown": () => camera.pan(0, PAN_PIXELS),
  "Shift ArrowUp": () => camera.pan(0, -PAN_PIXELS),
  "Shift ArrowLeft": () => camera.pan(-PAN_PIXELS, 0),
  "Shift ArrowRight": () => camera.pan(PAN_PIXELS, 0),
  Home: () => goTo(0),
  End: () => (graph.data.trace ? goTo(graph.size - 1) : cycleThrough(graph.normalForms)),
  Enter: unfoldSuccessors,
  "+": () => camera.zoom(1.3),
  "=": () => camera.zoom(1.3),
  "-": () => camera.zoom(1 / 1.3),
  "/": () => search.select(),
  f: () => camera.fit(scene.layout.bounds),
  a: toggleFolding,
  t: toggleTheme,
};
for (let digit = 1; digit <= 9; digit++) KEYS[digit] = () => goTo(graph.steps(scene.selected)[digit - 1]?.target);

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    typedById("filter", HTMLDetailsElement).open = false;
    return canvas.focus();
  }
  const isForControl = event.target instanceof HTMLInputElement || (event.key === "Enter" && event.target !== canvas);
  const action = (event.shiftKey && KEYS[`Shift ${event.key}`]) || KEYS[event.key];
  if (!action || isForControl || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});

// The panel's buttons are made anew for each state, so one listener serves them all.
document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element)) return;
  if (!target.closest("#filter")) typedById("filter", HTMLDetailsElement).open = false;
  const state = target.closest("button")?.dataset.state;
  if (state === undefined) return;
  goTo(Number(state));
  canvas.focus();
});

search.addEventListener("input", () => {
  scene.matches = new Set(graph.search(search.value));
  byId("matches").textContent = search.value.trim() && `${counted(scene.matches.size, "state")} found`;
  redraw();
});
search.addEventListener("keydown", (event) => {
  if (event.key === "Enter") cycleThrough([...scene.matches], event.shiftKey);
});
position.addEventListener("input", () => goTo(Number(position.value)));
byId("previous").addEventListener("click", () => moveSideways(-1));
byId("next").addEventListener("click", () => moveSideways(1));
byId("unfold").addEventListener("click", toggleFolding);
byId("fit").addEventListener("click", () => camera.fit(scene.layout.bounds));
byId("theme").addEventListener("click", toggleTheme);

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
new ResizeObserver(() => {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  painter.paint(scene, camera.view(), camera.scale);
}).observe(canvas);

byId("title").textContent = graph.data.title;
byId("incomplete").hidden = graph.isComplete;
byId("stepper").hidden = !graph.data.trace;
byId("filter").hidden = graph.data.trace || graph.edgeCount === 0;
byId("unfold").hidden = !graph.isFoldable;
position.max = String(graph.size - 1);
setTheme(prefersDark.matches);
showRules(graph, filter);
showFindings(graph);
showCounts();
select(0);
camera.fit(scene.layout.bounds, graph.data.trace ? 1 : OPENING_SCALE);
camera.reveal(scene.layout.boxes[0]);
canvas.focus();
