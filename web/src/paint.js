// Draws the part of the graph that is in view. The work of a frame is bounded, however large the graph is.

import { LABEL_HEIGHT, LINE, PADDING, boxLines, boxesIn, labelWidth, labelsWidth } from "./layout.js";

/** @import { Graph } from "./graph.js" */
/** @import { Bounds, Box, Layout } from "./layout.js" */

/**
 * @typedef {object} Scene
 * @property {Graph} graph
 * @property {Layout} layout
 * @property {number} selected
 * @property {Set<number>} path the states from the start to the selected one
 * @property {Set<number>} matches
 */

/** Below this scale text cannot be read. */
const TEXT_SCALE = 0.3;
/** With more boxes than this in view, they are drawn as bars without edges. */
const MOST_BOXES = 600;
/** In a larger layout, an edge is drawn only if its source is in view or it touches the selection. */
const MOST_EDGE_SOURCES = 400;

export class Painter {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const context = canvas.getContext("2d");
    if (!context) throw new Error("this browser cannot draw");
    this.context = context;
    /** @type {Map<string, string>} */
    this.styles = new Map();
  }

  /**
   * A custom property of the style sheet. Clear `styles` when the theme changes.
   * @param {string} name
   */
  style(name) {
    const value = this.styles.get(name) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
    this.styles.set(name, value);
    return value;
  }

  /**
   * @param {Scene} scene
   * @param {Bounds} view
   * @param {number} scale
   */
  paint(scene, view, scale) {
    const { context } = this;
    const zoom = scale * devicePixelRatio;
    context.resetTransform();
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    context.setTransform(zoom, 0, 0, zoom, -view.left * zoom, -view.top * zoom);
    const rows = boxesIn(scene.layout, { ...view, top: view.top - 220 });
    if (rows.reduce((count, row) => count + row.length, 0) > MOST_BOXES) return this.overview(scene, rows, 1 / scale);

    const inView = rows.flat();
    const sources = new Set(scene.layout.count <= MOST_EDGE_SOURCES ? scene.layout.rows.flat() : inView);
    const parent = scene.layout.boxes[scene.graph.parents[scene.selected]];
    for (const box of [parent, scene.layout.boxes[scene.selected]]) if (box) sources.add(box);
    this.edges(scene, sources, scale);
    for (const box of inView) this.box(scene, box, scale);
  }

  /**
   * Boxes that lie within a pixel of each other are one bar; those that matter are drawn on top, large enough to see.
   * @param {Scene} scene
   * @param {Box[][]} rows
   * @param {number} pixel
   */
  overview({ graph, selected, path, matches }, rows, pixel) {
    const { context } = this;
    /** @type {Map<string, Box[]>} */
    const special = new Map(["mark", "value", "stuck", "accent"].map((colour) => [colour, []]));
    context.fillStyle = this.style("line");
    for (const row of rows) {
      for (let first = 0, last = 0; first < row.length; first = ++last) {
        const end = (/** @type {Box} */ box) => box.centre + box.width / 2;
        while (row[last + 1] && row[last + 1].centre - row[last + 1].width / 2 - end(row[last]) < pixel) last++;
        const left = row[first].centre - row[first].width / 2;
        context.fillRect(left, row[first].top, Math.max(end(row[last]) - left, pixel), Math.max(row[first].height, pixel));
      }
      let lastMatch = -Infinity;
      for (const box of row) {
        if (box.state === selected || path.has(box.state)) special.get("accent")?.push(box);
        else if (box.steps.length === 0 && special.has(graph.kind(box.state))) special.get(graph.kind(box.state))?.push(box);
        else if (box.centre - lastMatch > 4 * pixel && matches.has(box.state)) {
          special.get("mark")?.push(box);
          lastMatch = box.centre;
        }
      }
    }
    for (const [colour, boxes] of special) {
      context.fillStyle = this.style(colour);
      for (const box of boxes) {
        const width = Math.max(box.width, 4 * pixel);
        context.fillRect(box.centre - width / 2, box.top, width, Math.max(box.height, 4 * pixel));
      }
    }
  }

  /**
   * @param {Scene} scene
   * @param {Iterable<Box>} sources
   * @param {number} scale
   */
  edges({ graph, layout: { boxes }, selected, path }, sources, scale) {
    const { context } = this;
    const labels = [];
    for (const source of sources) {
      let next = source.centre - labelsWidth(graph, source) / 2;
      for (const step of [...source.steps].sort((left, right) => boxes[left.target].centre - boxes[right.target].centre)) {
        const [name, target] = [graph.data.rules[step.rule], boxes[step.target]];
        const port = next + labelWidth(name) / 2;
        next += labelWidth(name);
        const isOnPath = path.has(target.state) && graph.parents[target.state] === source.state;
        const colour = isOnPath ? "accent" : source.state === selected ? "text" : "line";
        context.strokeStyle = context.fillStyle = this.style(colour);
        context.lineWidth = Math.max(isOnPath ? 2.2 : 1, 0.6 / scale);
        context.setLineDash(target.row < source.row ? [5, 3] : []);
        this.arrow(source, port, target);
        labels.push({ name, x: port, y: source.top + source.height + LABEL_HEIGHT - 6, isOnPath });
      }
    }
    if (scale < TEXT_SCALE) return;
    context.font = `10px ${this.style("mono")}`;
    context.textAlign = "center";
    for (const { name, x, y, isOnPath } of labels) {
      context.fillStyle = this.style("ground");
      context.fillRect(x - labelWidth(name) / 2 + 3, y - 10, labelWidth(name) - 6, 13);
      context.fillStyle = this.style(isOnPath ? "accent" : "muted");
      context.fillText(name, x, y, labelWidth(name) - 6);
    }
  }

  /**
   * An edge that leads no further from the start turns back, and enters its target from below.
   * @param {Box} source
   * @param {number} port
   * @param {Box} target
   */
  arrow(source, port, target) {
    const { context } = this;
    const isForward = target.row > source.row;
    const reach = target.width / 2 - 10;
    const offset = isForward ? (port - target.centre) / 5 : source.centre < target.centre ? -reach : reach;
    const entry = target.centre + Math.min(Math.max(offset, -reach), reach);
    const [tip, back] = isForward ? [target.top, -8] : [target.top + target.height, 8];
    /** @type {(x: number, from: number, to: number) => void} */
    const swerve = (x, from, to) => {
      context.lineTo(x, from);
      context.bezierCurveTo(x, (from + to) / 2, entry, (from + to) / 2, entry, to);
    };
    context.beginPath();
    context.moveTo(port, source.top + source.height);
    if (isForward) {
      swerve(port, source.floor, tip + back);
    } else {
      const side = source.centre + (entry < source.centre ? -1 : 1) * (source.width / 2 + 10);
      const turn = target.row === source.row ? entry : side;
      context.lineTo(port, source.floor);
      context.bezierCurveTo(port, source.floor + 24, turn, source.floor + 24, turn, source.floor);
      if (target.row < source.row) swerve(side, source.top, target.floor);
      context.lineTo(entry, tip + back);
    }
    context.stroke();
    context.beginPath();
    context.moveTo(entry, tip);
    context.lineTo(entry - 3.5, tip + back);
    context.lineTo(entry + 3.5, tip + back);
    context.fill();
  }

  /**
   * A value has a double outline, a stuck state cut corners, an unexplored one dashes, and the start a thick line.
   * The selected state has a halo.
   * @param {Scene} scene
   * @param {Box} box
   * @param {number} scale
   */
  box({ graph, selected, matches }, box, scale) {
    const { context } = this;
    const { state, top, width, height } = box;
    const [kind, left] = [graph.kind(state), box.centre - width / 2];
    const isNormal = kind === "value" || kind === "stuck";
    /** @type {(inset: number, colour: string, pen: number) => void} */
    const outline = (inset, colour, pen) => {
      const [x, y, right, bottom] = [left + inset, top + inset, left + width - inset, top + height - inset];
      context.beginPath();
      if (kind === "stuck") {
        const xs = [x + 9, right - 9, right, right, right - 9, x + 9, x, x];
        [y, y, y + 9, bottom - 9, bottom, bottom, bottom - 9, y + 9].forEach((at, index) => context.lineTo(xs[index], at));
        context.closePath();
      } else {
        context.roundRect(x, y, right - x, bottom - y, 6 - inset);
      }
      context.strokeStyle = this.style(colour);
      context.lineWidth = Math.max(pen, (0.6 * pen) / scale);
    };
    if (state === selected) {
      context.setLineDash([]);
      outline(-3, "accent", 9);
      context.globalAlpha = 0.4;
      context.stroke();
      context.globalAlpha = 1;
    }
    context.setLineDash(kind === "unexplored" ? [4, 3] : []);
    outline(0, isNormal ? kind : state === 0 ? "text" : "line", state === 0 ? 2.5 : 1);
    context.fillStyle = this.style(matches.has(state) ? "mark-fill" : isNormal ? `${kind}-fill` : "surface");
    context.fill();
    context.stroke();
    context.setLineDash([]);
    if (kind === "value") {
      outline(3, "value", 1);
      context.stroke();
    }
    if (scale >= TEXT_SCALE) this.words(graph, box, isNormal ? kind : "muted");
    if (box.folded > 0) this.badge(box, Math.min(Math.max(1, 0.8 / scale), width / 40));
  }

  /**
   * Says how many successors are folded away.
   * @param {Box} box
   * @param {number} size keeps it readable when the text is not
   */
  badge({ centre, top, width, height, folded }, size) {
    const { context } = this;
    const [x, y] = [centre + width / 2 - 10 * size, top + height];
    context.fillStyle = this.style("accent");
    context.beginPath();
    context.roundRect(x - 16 * size, y - 8 * size, 32 * size, 16 * size, 8 * size);
    context.fill();
    context.font = `bold ${10 * size}px system-ui, sans-serif`;
    context.fillStyle = this.style("surface");
    context.textAlign = "center";
    context.fillText(`+${folded}`, x, y + 4 * size, 28 * size);
  }

  /**
   * @param {Graph} graph
   * @param {Box} box
   * @param {string} captionColour
   */
  words(graph, { state, centre, top, width }, captionColour) {
    const { context } = this;
    const [left, caption] = [centre - width / 2 + PADDING, graph.caption(state)];
    let baseline = top + PADDING / 2 + 12;
    context.font = "bold 10px system-ui, sans-serif";
    context.textAlign = "left";
    if (caption) {
      context.fillStyle = this.style(captionColour);
      context.fillText(caption, left, baseline);
      baseline += LINE;
    }
    context.font = `12px ${this.style("mono")}`;
    context.fillStyle = this.style("text");
    boxLines(graph.term(state)).forEach((line, index) => context.fillText(line, left, baseline + index * LINE, width - PADDING));
  }
}
