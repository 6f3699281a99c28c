// The side panel: the selected state's term, its steps and its path.

import { byId, counted, element } from "./dom.js";
import { flatten } from "./graph.js";

/** @import { Graph } from "./graph.js" */

/** A longer path shows only this many steps at each end. */
const PATH_END = 30;

/**
 * A list item with a button that selects a state.
 * @param {number} state
 * @param {(Node | string)[]} children
 */
function linkItem(state, ...children) {
  const button = element("button", ...children);
  button.dataset.state = String(state);
  return element("li", button);
}

/**
 * Writes the term with its redexes marked, and gives the marks of each step.
 * @param {Graph} graph
 * @param {number} state
 */
function showTerm(graph, state) {
  const term = graph.term(state);
  /** @type {HTMLElement[][]} */
  const marks = graph.steps(state).map(() => []);
  const open = [{ node: byId("term"), end: term.length }];
  open[0].node.replaceChildren();
  let written = 0;
  const writeUpTo = (/** @type {number} */ offset) => {
    for (let inner = open.at(-1); inner; inner = open.at(-1)) {
      inner.node.append(term.slice(written, (written = Math.min(offset, inner.end))));
      if (inner.end > offset || open.length === 1) return;
      open.pop();
    }
  };
  for (const { step, start, end } of graph.redexes(state)) {
    writeUpTo(start);
    const [mark, outer] = [element("mark"), open[open.length - 1]];
    mark.title = graph.data.rules[graph.steps(state)[step].rule];
    outer.node.append(mark);
    open.push({ node: mark, end: Math.min(end, outer.end) });
    marks[step].push(mark);
  }
  writeUpTo(term.length);
  return marks;
}

/**
 * @param {Graph} graph
 * @param {number} state
 */
export function showState(graph, state) {
  const { rules, trace } = graph.data;
  const path = graph.pathTo(state);
  const distance = state > 0 && !trace ? `${counted(path.length - 1, "step")} from the start` : "";
  const name = trace ? `Step ${state} of ${graph.size - 1}` : `State ${state}`;
  byId("state").textContent = [name, graph.caption(state), distance].filter(Boolean).join(" · ");
  byId("note").textContent = graph.note(state);

  const marks = showTerm(graph, state);
  const steps = graph.steps(state).map(({ rule, target }, index) => {
    const redex = element("code", flatten(marks[index][0]?.textContent ?? ""));
    const number = element("small", trace ? "" : String(index + 1));
    const item = linkItem(target, number, element("b", rules[rule]), redex, element("small", `→ ${target}`));
    for (const type of ["mouseenter", "mouseleave", "focusin", "focusout"]) {
      const isActive = type === "mouseenter" || type === "focusin";
      item.addEventListener(type, () => marks[index].forEach((mark) => mark.classList.toggle("active", isActive)));
    }
    return item;
  });
  byId("steps").replaceChildren(...steps);

  const link = (/** @type {number} */ at) => linkItem(at, at === 0 ? "start" : rules[graph.parentRules[at]]);
  const skipped = path.length - 2 * PATH_END;
  const middle = skipped > 1 ? [linkItem(path[path.length >> 1], `… ${counted(skipped, "step")} …`)] : [];
  const ends = skipped > 1 ? [path.slice(0, PATH_END), path.slice(-PATH_END)] : [state > 0 ? path : [], []];
  byId("path").replaceChildren(...ends[0].map(link), ...middle, ...ends[1].map(link));
}

/** @param {Graph} graph */
export function showFindings(graph) {
  const items = graph.data.findings.map(([text, state]) => (state === null ? element("li", text) : linkItem(state, text)));
  byId("findings").replaceChildren(...items);
}

/**
 * A checkbox for each rule that some edge has.
 * @param {Graph} graph
 * @param {(rule: number, isOn: boolean) => void} onChange
 */
export function showRules(graph, onChange) {
  const labels = graph.data.rules.flatMap((name, rule) => {
    if (graph.ruleUses[rule] === 0) return [];
    const box = Object.assign(element("input"), { type: "checkbox", checked: true });
    box.addEventListener("change", () => onChange(rule, box.checked));
    return [element("label", box, name, element("small", graph.ruleUses[rule].toLocaleString("en")))];
  });
  byId("rules").replaceChildren(...labels);
}
