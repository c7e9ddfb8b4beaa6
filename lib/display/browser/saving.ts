/// <reference lib="dom" />
/** The buttons that save a figure. */
import { clamp } from "../../estimation/statistics.ts";
import { box, button, element } from "./dom.ts";

/** The widths of a PNG that are offered, in pixels. */
const WIDTHS = { least: 100, usual: 2000, most: 8000 };

export function download(name: string, content: string | Blob): void {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function fileName(title: string, extension: string): string {
  return `${
    title.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("_").slice(0, 60) ?? "figure"
  }.${extension}`;
}

/** A button for each format, by its label: the file's extension and what makes its text. */
export function saveButtons(
  title: () => string,
  formats: Readonly<Record<string, readonly [string, () => string]>>,
): HTMLElement {
  return box(
    "bs-save",
    ...Object.entries(formats).map(([label, [extension, make]]) =>
      button(label, () => download(fileName(title(), extension), make()))
    ),
  );
}

/** Saves what a canvas shows, drawn again by `draw` at the width that the user chooses. */
export function pngButton(
  shown: HTMLCanvasElement,
  draw: (target: HTMLCanvasElement) => void,
): HTMLElement {
  const input = element("input", {
    type: "number",
    ariaLabel: "width of the PNG",
    value: `${WIDTHS.usual}`,
    step: "100",
  });
  const save = button("PNG", () => {
    const width = Math.round(clamp(input.valueAsNumber || WIDTHS.usual, WIDTHS.least, WIDTHS.most));
    const target = element("canvas", {
      width,
      height: Math.round(width * shown.clientHeight / shown.clientWidth),
    });
    draw(target);
    target.toBlob((blob) => blob && download(fileName(shown.ariaLabel ?? "", "png"), blob));
  });
  return box("bs-save", element("label", {}, input, "px wide"), save);
}
