/// <reference lib="dom" />
// The figures in a real Chromium, which draws without a graphics card here.
import * as bs from "boresight";
import { pathToFileURL } from "node:url";
import { figureHtml } from "../../lib/display/html.ts";
import { pageScript } from "../../lib/display/page_script.ts";
import { indices } from "../../lib/estimation/statistics.ts";
import { scale } from "../../lib/geometry/vector.ts";
import { colouredPixels, openPage } from "../support/chromium.ts";
import { scratch } from "../support/files.ts";
import { openExample } from "../support/recordings.ts";
import { duration, type Row, timed, under } from "./support.ts";

export async function page(): Promise<Row[]> {
  using folder = scratch();
  await using browser = await openPage();
  const tab = browser.page;
  const show = async (...figures: bs.Figure[]) => {
    const html = (await Promise.all(figures.map(figureHtml))).join("");
    await tab.goto(
      pathToFileURL(
        folder.write(
          "a.html",
          `<!doctype html><meta charset="utf-8">${html}<script>${await pageScript()}</script>`,
        ),
      ).href,
    );
    await tab.waitForFunction(() =>
      !document.querySelector("boresight-figure:not([data-state=ready])")
    );
  };
  await show(
    await bs.explorer({
      title: "Solver",
      controls: { count: bs.slider("count", { min: 1, max: 5, step: 1, value: 5 }) },
      data: await bs.extractFeatures((await openExample("board")).recording),
      run: ({ count }, features, lib) =>
        lib.solveFeatures(features, { frames: [0, 1, 2, 3, 4].slice(-count) }),
    }),
  );
  const redraws = await tab.evaluate(async () => {
    const slider = document.querySelector<HTMLInputElement>("input[type=range]")!;
    const times = [];
    const frame = () => new Promise(requestAnimationFrame);
    for (let k = 0; k < 21; k++) {
      const start = performance.now();
      const count = 4 + k % 2;
      slider.value = `${count}`;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      while (
        !document.querySelector(".bs-output")!.textContent!.includes(`${count} of ${count} frames`)
      ) await frame();
      await frame();
      times.push(performance.now() - start);
    }
    return times;
  });
  const random = new bs.Random();
  const viewOf = (count: number) =>
    bs.cloudView([
      bs.pointsLayer(bs.cloudFromPoints(indices(count).map(() => scale(random.direction(), 3))), {
        name: "cloud",
      }),
    ], { title: "Cloud" });
  await show(viewOf(500_000));
  await tab.mouse.move(500, 200);
  await tab.mouse.down();
  let x = 500;
  const orbit = await timed(async () => {
    await tab.mouse.move(x += 10, 200);
    await tab.evaluate(() => new Promise(requestAnimationFrame));
  }, 21);
  await tab.mouse.up();
  await show(...indices(20).map(() => viewOf(2000)));
  let drawn = 0;
  for (const canvas of await tab.locator("canvas").all()) {
    drawn += +(await colouredPixels(canvas) > 60);
  }
  return [
    { work: "a slider on the board solver redraws", ...under(bs.median(redraws) / 1000, 0.15) },
    { work: "orbiting 500,000 points, a step", ours: duration(orbit.seconds), bar: "" },
    {
      work: "twenty viewers in one page",
      ours: `${drawn} drawn`,
      bar: "20",
      met: drawn === 20 && browser.errors.length === 0,
    },
  ];
}
