/// <reference lib="dom" />
/** An explorer in the page: its controls, its worker and its output. */
import { formatOptions, valuesOf } from "../controls.ts";
import type { Control, Explorer, Figure } from "../../figures/figure.ts";
import { box, checkbox, copyable, rangeInput, select, type View } from "./dom.ts";
import type { ExplorerReply, ExplorerRequest } from "./worker.ts";

/** The bundled source of `worker.ts`, which the page's script defines around this code. */
declare const BORESIGHT_WORKER: string;

let workerUrl: string | undefined;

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

/** One run is under way at a time, and changes made meanwhile are merged into the next. */
export function explorerView(output: View<Figure>): View<Explorer> {
  const title = box("bs-title");
  const bar = box("bs-bar");
  const options = copyable();
  const root = box("bs-panel bs-explorer", title, bar, options.root, box("bs-output", output.root));
  let figure: Explorer;
  let controls: Record<string, Control> = {};
  let worker: Worker | undefined;
  let isStale = false;

  const ask = (): Promise<ExplorerReply> =>
    new Promise((resolve) => {
      const request: ExplorerRequest = {
        values: valuesOf(controls),
        setup: worker ? undefined : { source: figure.source, data: figure.data },
      };
      workerUrl ??= URL.createObjectURL(new Blob([BORESIGHT_WORKER], { type: "text/javascript" }));
      worker ??= new Worker(workerUrl);
      worker.onmessage = (event: MessageEvent<ExplorerReply>) => resolve(event.data);
      worker.onerror = (event) =>
        resolve({ error: event.message ?? "this page does not allow workers" });
      worker.postMessage(request);
    });

  const run = async (): Promise<void> => {
    options.set(formatOptions(valuesOf(controls)));
    isStale = true;
    if (root.dataset.state === "busy") return;
    root.dataset.state = "busy";
    try {
      while (isStale) {
        isStale = false;
        const reply = await ask();
        await output.update(
          "figure" in reply
            ? reply.figure
            : { figure: "card", title: "The explorer failed", level: "bad", notes: [reply.error] },
        );
      }
    } finally {
      root.dataset.state = "ready";
    }
  };

  return {
    root,
    async update(next: Explorer): Promise<void> {
      [figure, controls] = [next, { ...next.controls }];
      title.textContent = next.title;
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
      worker?.terminate();
      output.dispose?.();
    },
  };
}
