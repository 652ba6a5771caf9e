import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const PATIENCE_MILLIS = 20_000;

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find(existsSync);

export const WHY_SKIPPED = executablePath
  ? undefined
  : "the console's browser tests are skipped: no `chromium` is on the PATH (on Debian, apt-get install chromium)";

export const launchBrowser = () => chromium.launch({ executablePath, args: FLAGS });

/** As `expect`, for what a page will show soon. */
export const soon = (read) => expect.poll(read, { timeout: PATIENCE_MILLIS, interval: 25 });

/**
 * Opens an address in a new profile, for the length of the running test. The test fails if the page throws, breaks
 * its content security policy, or asks for anything from another origin. `faults` holds those so far.
 */
export async function openPage(browser, address, options = {}) {
  const { origin } = new URL(address);
  const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
  const page = await context.newPage();
  const [faults, requests] = [[], []];
  page.setDefaultTimeout(PATIENCE_MILLIS);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on(
    "console",
    (message) => /^violation|Content Security Policy/.test(message.text()) && faults.push(message.text()),
  );
  page.on("request", (request) => requests.push(request));
  await page.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) => console.log(`violation of ${event.violatedDirective}`)),
  );
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
    expect(new Set(requests.map((request) => new URL(request.url()).origin))).toEqual(new Set([origin]));
  });
  await page.goto(address);

  const button = (name) => page.getByRole("button", { name, exact: true });
  return {
    page,
    faults,
    requests,
    button,
    link: (name) => page.getByRole("link", { name }),
    headline: () => page.locator(".results > header > strong").textContent(),
    /** The cells under a heading of the first table. */
    column: (name) =>
      page.evaluate((heading) => {
        const [head, ...rows] = document.querySelector("table")?.rows ?? [];
        const position = [...(head?.cells ?? [])].findIndex((cell) => cell.textContent === heading);
        return rows.map((row) => row.cells[position]?.textContent);
      }, name),
    /** Presses a button that copies, and gives what it copied. */
    async copy(name) {
      await button(name).click();
      await page.locator(".copy.done", { hasText: name }).waitFor();
      return page.evaluate(() => navigator.clipboard.readText());
    },
  };
}
