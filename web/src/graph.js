// The graph that the page was written with.

/** @typedef {"reducible" | "value" | "stuck" | "unexplored"} Kind */

/**
 * A state is its term, its kind, its edges (a rule and a target each), its redexes (a step, a start and an end each)
 * and a note. States are in breadth-first order from the start, which is state 0.
 * @typedef {object} Data
 * @property {string} title
 * @property {boolean} trace
 * @property {string[]} rules
 * @property {[string, number | null][]} findings
 * @property {[string, Kind, number[], number[], string | null][]} states
 */

/** @typedef {{rule: number, target: number}} Step */
/** @typedef {{step: number, start: number, end: number}} Redex */

/** A graph of more states than this opens folded. */
const MOST_UNFOLDED = 150;
const STATES_WHEN_FOLDED = 30;

/**
 * The text on one line.
 * @param {string} text
 */
export function flatten(text) {
  return text.replace(/\s+/g, " ");
}

export class Graph {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.size = data.states.length;
    /** The state from which each is first reached, and by which rule. */
    this.parents = new Int32Array(this.size).fill(-1);
    this.parentRules = new Int32Array(this.size);
    this.ruleUses = data.rules.map(() => 0);
    /** @type {number[]} */
    this.normalForms = [];
    /** @type {string[] | null} */
    this.flatTerms = null;
    for (let state = 0; state < this.size; state++) {
      if (this.kind(state) === "value" || this.kind(state) === "stuck") this.normalForms.push(state);
      for (const { rule, target } of this.steps(state)) {
        this.ruleUses[rule]++;
        if (target > 0 && this.parents[target] < 0) [this.parents[target], this.parentRules[target]] = [state, rule];
      }
    }
    this.edgeCount = this.ruleUses.reduce((sum, uses) => sum + uses, 0);
    this.isComplete = this.kind(this.size - 1) !== "unexplored";
    this.isFoldable = !data.trace && this.size > MOST_UNFOLDED;
  }

  /** @param {number} state */
  term(state) {
    return this.data.states[state][0];
  }

  /** @param {number} state */
  kind(state) {
    return this.data.states[state][1];
  }

  /** @param {number} state */
  note(state) {
    return this.data.states[state][4];
  }

  /**
   * The words that mark the start, a normal form or an unexplored state; empty for any other.
   * @param {number} state
   */
  caption(state) {
    const kind = this.kind(state) === "reducible" ? "" : this.kind(state);
    return state === 0 ? `start${kind && ", "}${kind}` : kind;
  }

  /**
   * @param {number} state
   * @returns {Step[]}
   */
  steps(state) {
    const edges = this.data.states[state][2];
    const steps = [];
    for (let at = 0; at < edges.length; at += 2) steps.push({ rule: edges[at], target: edges[at + 1] });
    return steps;
  }

  /**
   * Outer redexes come before those inside them.
   * @param {number} state
   * @returns {Redex[]}
   */
  redexes(state) {
    const marks = this.data.states[state][3];
    const redexes = [];
    for (let at = 0; at < marks.length; at += 3) redexes.push({ step: marks[at], start: marks[at + 1], end: marks[at + 2] });
    return redexes.sort((left, right) => left.start - right.start || right.end - left.end);
  }

  /**
   * The states of a shortest path, from the start to this one.
   * @param {number} state
   */
  pathTo(state) {
    const path = [];
    for (let at = state; at >= 0; at = this.parents[at]) path.push(at);
    return path.reverse();
  }

  /**
   * The states whose terms hold the text, whatever the line breaks.
   * @param {string} text
   */
  search(text) {
    const wanted = flatten(text.trim());
    if (!wanted) return [];
    this.flatTerms ??= this.data.states.map(([term]) => flatten(term));
    return this.flatTerms.flatMap((term, state) => (term.includes(wanted) ? [state] : []));
  }

  /** A flag for each state, set for those that show at first: the first rows, or all of a small graph. */
  opening() {
    let count = this.size;
    if (this.isFoldable) {
      count = 1;
      for (let state = 1; state <= STATES_WHEN_FOLDED; state++) {
        if (this.parents[state] >= count) count = state;
      }
      if (count === 1) count = STATES_WHEN_FOLDED;
    }
    return new Uint8Array(this.size).fill(1, 0, count);
  }
}
