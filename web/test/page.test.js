import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { drawing, open, placeOf, scratch, screenshot, text, texts } from "./browser.js";

const DEADLOCK = "(((a free) (b free)) ((seq (acquire a) (acquire b) (release a)) (seq (acquire b) (acquire a))))";
const LOST_UPDATE = "(((c 0)) ((set c (+ (get c) 1)) (set c (+ (get c) 1))))";
const NESTED = "((λ x (x x)) ((λ y y) z))";

test("a state shows its redexes, its steps and its path", async (t) => {
  const page = await open(t, "nested.html", "explore", "lambda", "-e", NESTED);
  assert.equal(await text(page, "#counts"), "6 states, 7 edges");
  assert.equal(await text(page, "#term"), NESTED);
  assert.deepEqual(await texts(page, "#term mark"), [NESTED, "((λ y y) z)"]);
  assert.deepEqual((await texts(page, "#steps code")).sort(), [NESTED, "((λ y y) z)"]);
  const words = (await drawing(page)).words.map((word) => word.text);
  assert.deepEqual(["start", "value", "beta"].map((word) => words.filter((each) => each === word).length), [1, 1, 7]);

  const { x, y } = await placeOf(page, (word) => word === "(z z)");
  await page.mouse.click(x, y);
  assert.match(await text(page, "#state"), /value · 2 steps from the start/);
  assert.deepEqual(await texts(page, "#path button"), ["start", "beta", "beta"]);
  await page.click("#path li:nth-child(2) button");
  assert.equal(await text(page, "#term"), "((λ x (x x)) z)");
  await screenshot(page, "nested");
});

test("dragging pans, and the wheel zooms about the pointer", async (t) => {
  const page = await open(t, "pan.html", "explore", "lambda", "-e", NESTED);
  const places = async () => [await placeOf(page, (word) => word === "start"), await placeOf(page, (word) => word === "value")];
  const [start, value] = await places();
  await page.mouse.move(start.x, start.y);
  await page.mouse.down();
  await page.mouse.move(start.x + 40, start.y + 10);
  await page.mouse.up();
  await page.mouse.wheel({ deltaY: 200 });
  const [movedStart, movedValue] = await places();
  assert.ok(Math.hypot(movedStart.x - start.x - 40, movedStart.y - start.y - 10) < 2);
  assert.ok(movedValue.y - movedStart.y < 0.8 * (value.y - start.y));
});

test("the keyboard walks the graph, and searches it", async (t) => {
  const page = await open(t, "lost.html", "explore", "threads", "-e", LOST_UPDATE);
  for (const [key, state] of /** @type {const} */ ([["ArrowDown", 1], ["ArrowRight", 2], ["ArrowUp", 0], ["2", 2], ["Home", 0]])) {
    await page.keyboard.press(key);
    assert.match(await text(page, "#state"), new RegExp(`^State ${state} `), key);
  }
  await page.keyboard.type("/(c 1)) (0 0)\n");
  assert.equal(await text(page, "#matches"), "1 state found");
  assert.equal(await text(page, "#term"), "(((c 1)) (0 0))");
  await screenshot(page, "search");
});

test("without a rule, the states that need it go", async (t) => {
  const page = await open(t, "filter.html", "explore", "threads", "-e", LOST_UPDATE);
  await page.click("#filter summary");
  await page.click("#rules label::-p-text(set)");
  assert.match(await text(page, "#counts"), /; 9 shown$/);
  assert.ok((await drawing(page)).words.every((word) => word.text !== "set"));
  await screenshot(page, "filter");
});

test("a stuck state says why, in light and in dark", async (t) => {
  const page = await open(t, "deadlock.html", "explore", "threads", "-e", DEADLOCK);
  await page.click("#findings button::-p-text(stuck)");
  assert.match(await text(page, "#note"), /^deadlock/);
  await placeOf(page, (word) => word === "stuck");
  const background = () => page.$eval("canvas", (canvas) => getComputedStyle(canvas).backgroundColor);
  const light = await background();
  await screenshot(page, "light");
  await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
  await drawing(page);
  assert.notEqual(await background(), light);
  await screenshot(page, "dark");
  await page.keyboard.press("t");
  assert.equal(await background(), light);
});

test("a large graph opens folded, and a frame draws little of it", async (t) => {
  const bump = "(set c (+ (get c) 1))";
  const program = `(((c 0)) (${`(seq ${bump} ${bump})`.repeat(4)}))`;
  const page = await open(t, "large.html", "explore", "threads", "-e", program, "--max-states", "50000");
  const shown = async () => Number(/(\d+) shown/.exec(await text(page, "#counts"))?.[1]);
  assert.ok(await page.$eval("#incomplete", (badge) => badge.checkVisibility()));
  const folded = await shown();
  assert.ok(folded <= 30);
  await screenshot(page, "folded");
  await page.keyboard.press("f");
  await screenshot(page, "folded-fit");
  const { x, y } = await placeOf(page, (word) => /^\+\d$/.test(word));
  await page.mouse.click(x, y - 4);
  assert.ok((await shown()) > folded);

  await page.keyboard.type("af");
  assert.match(await text(page, "#counts"), /^50,000 states, [\d,]+ edges$/);
  await screenshot(page, "unfolded");
  for (let zoom = 0; zoom < 12; zoom++) {
    const { shapes } = await drawing(page);
    assert.ok(shapes > 0 && shapes < 8000, `${shapes} shapes`);
    await page.keyboard.type("+++");
  }
});

test("a trace is a stepper", async (t) => {
  const page = await open(t, "trace.html", "trace", "lambda", "--reduction", "by-value", "-e", NESTED);
  assert.deepEqual(await texts(page, "#term mark"), ["((λ y y) z)"]);
  await page.click("#next");
  assert.deepEqual([await text(page, "#state"), await text(page, "#term")], ["Step 1 of 2", "((λ x (x x)) z)"]);
  await screenshot(page, "trace");
  await page.keyboard.press("ArrowRight");
  assert.equal(await text(page, "#state"), "Step 2 of 2 · stuck");
});

test("terms and rule names stay text", async (t) => {
  const rules = join(scratch, "<b>&amp;.rules");
  writeFileSync(rules, "reduction r from any to string { [<i>&lt;] (id any) ~> any }");
  const term = String.raw`"</script><b>\\n \"<!-- &amp;𝑥"`;
  const page = await open(t, "text.html", "explore", rules, "-e", `(id ${term})`);
  assert.deepEqual(await texts(page, "#term mark"), [`(id ${term})`]);
  assert.equal(await text(page, "#steps b"), "<i>&lt;");
  assert.match(await page.title(), /<b>&amp;/);

  const picture = await open(t, "text.svg", "explore", rules, "-e", `(id ${term})`);
  assert.deepEqual(await texts(picture, ".state text:not(.caption)"), [`(id ${term})`, term]);
  assert.equal(await text(picture, ".rule"), "<i>&lt;");
});
