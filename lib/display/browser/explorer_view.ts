/// <reference lib="dom" />
/** An explorer in the page: its controls, its worker and its output. */
import type { Control, Explorer, Figure } from "../../figures/figure.ts";
import { formatOptions, valuesOf } from "../controls.ts";
import { box, checkbox, copyable, rangeInput, select, type View } from "./dom.ts";
import { failureCard, PageWorker } from "./page_worker.ts";

function controlFor(control: Control, changed: (control: Control) => void): HTMLElement {
  switch (control.control) {
    case "slider":
      return rangeInput(control.label, control, (value) => changed({ ...control, value }));
    case "toggle":
      return checkbox(control.label, control.value, (value) => changed({ ...control, value }));
    case "choice":
      return select(control.label, control, (value) => changed({ ...control, value }));
    case "frames": {
      const chosen = new Set(control.value);
      return box(
        "bs-bar",
        control.label,
        ...control.options.map((index) =>
          checkbox(`${index}`, chosen.has(index), (on) => {
            if (on) chosen.add(index);
            else chosen.delete(index);
            changed({ ...control, value: control.options.filter((option) => chosen.has(option)) });
          })
        ),
      );
    }
  }
}

export function explorerView(output: View<Figure>): View<Explorer> {
  const title = box("bs-title");
  const bar = box("bs-bar");
  const options = copyable("Copy the options");
  const root = box("bs-panel bs-explorer", title, bar, options.root, box("bs-output", output.root));
  let figure: Explorer;
  let controls: Record<string, Control> = {};
  const worker = new PageWorker<Figure>(
    root,
    () => ({ source: figure.source, data: figure.data }),
    (reply) =>
      output.update(
        "value" in reply ? reply.value : failureCard("The explorer failed", reply.error),
      ),
  );
  const run = (): Promise<void> => {
    options.set(formatOptions(valuesOf(controls)));
    return worker.run(valuesOf(controls));
  };

  return {
    root,
    async update(next: Explorer): Promise<void> {
      [figure, controls] = [next, { ...next.controls }];
      title.textContent = next.title;
      options.root.hidden = next.showsOptions === false;
      bar.replaceChildren(
        ...Object.entries(controls).map(([key, control]) =>
          controlFor(control, (changed) => {
            controls[key] = changed;
            run();
          })
        ),
      );
      options.set(formatOptions(valuesOf(controls)));
      await output.update(next.first);
      root.dataset.state = "ready";
    },
    dispose(): void {
      worker.dispose();
      output.dispose?.();
    },
  };
}
