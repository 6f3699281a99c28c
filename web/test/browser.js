// Has refocus write a file, and opens it in headless Chromium.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

/** @import { TestContext } from "node:test" */
/** @import { Page } from "puppeteer-core" */

export const scratch = mkdtempSync(join(tmpdir(), "refocus-page-"));
// Chromium has no sandbox for root, and it opens only the files that these tests write.
const args = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
const browser = await puppeteer.launch({ executablePath: process.env.CHROMIUM, pipe: true, args });
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/**
 * The test fails if the page reports an error or asks for any other file.
 * @param {TestContext} test
 * @param {string} name
 * @param {string[]} command
 */
export async function open(test, name, ...command) {
  const file = join(scratch, name);
  const { stderr } = spawnSync(process.env.REFOCUS ?? "refocus", [...command, "-o", file], { encoding: "utf8" });
  assert.ok(existsSync(file), stderr);
  const [page, url] = [await browser.newPage(), pathToFileURL(file).href];
  /** @type {string[]} */
  const problems = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (message) => problems.push(message.text()));
  page.on("request", (request) => request.url() === url || problems.push(request.url()));
  test.after(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });
  await page.setOfflineMode(true);
  await page.setViewport({ width: 1280, height: 760 });
  await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "light" }]);
  await page.goto(url);
  return page;
}

/**
 * @param {Page} page
 * @param {string} selector
 */
export function texts(page, selector) {
  return page.$$eval(selector, (found) => found.map((each) => each.textContent ?? ""));
}

/**
 * @param {Page} page
 * @param {string} selector
 */
export async function text(page, selector) {
  return (await texts(page, selector)).join();
}

/**
 * Has the canvas drawn again. Gives the words on it, each with its place in the window, and the number of shapes.
 * @param {Page} page
 */
export function drawing(page) {
  return page.evaluate(async () => {
    const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const frame = () => new Promise(requestAnimationFrame);
    await frame();
    /** @type {{words: {text: string, x: number, y: number}[], shapes: number}} */
    const seen = { words: [], shapes: 0 };
    context.fillText = (text, across, down) => {
      const { x, y } = context.getTransform().transformPoint({ x: across, y: down });
      seen.words.push({ text, x: x + canvas.offsetLeft, y: y + canvas.offsetTop });
    };
    context.stroke = context.fillRect = () => void seen.shapes++;
    const redraw = () => canvas.dispatchEvent(new WheelEvent("wheel"));
    redraw();
    await frame();
    for (const method of ["fillText", "stroke", "fillRect"]) Reflect.deleteProperty(context, method);
    redraw();
    await frame();
    return seen;
  });
}

/**
 * Where a word is on the canvas.
 * @param {Page} page
 * @param {(text: string) => boolean} isWanted
 */
export async function placeOf(page, isWanted) {
  const found = (await drawing(page)).words.find((word) => isWanted(word.text));
  assert.ok(found, `nothing on the canvas passes ${isWanted}`);
  return found;
}

/**
 * @param {Page} page
 * @param {string} name
 */
export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
}
