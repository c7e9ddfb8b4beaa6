/** Whether two names, of folders, topics, files or keys, speak of the same camera. */

/** Each way in which names tell cameras apart, and the words for it. The first of each is the usual one. */
const TRAITS: readonly (readonly (readonly string[])[])[] = [
  [["left"], ["right"]],
  [["front"], ["rear", "back"]],
  [["color", "colour", "rgb"], ["depth"], ["ir", "infra", "infrared"], ["thermal"]],
];

/** For each trait and then for the camera's number, what a name says, if it says one thing. */
export function traitsOf(name: string): (string | undefined)[] {
  const spaced = name.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase()
    .replace(/(left|right)(?=image|img|cam)|(image|img|camera|cam)(?=left|right)/g, "$& ");
  const words: string[] = spaced.match(/[a-z]+/g) ?? [];
  const only = (values: readonly string[]): string | undefined =>
    new Set(values).size === 1 ? values[0] : undefined;
  // A number that ends an image's name counts frames.
  const numbers = spaced.matchAll(
    /cam(?:era)?[ _.-]?0?(\d)(?!\d|\.(?:png|jpe?g|bmp|tiff?|p[gp]m|webp)$)/g,
  );
  return [
    ...TRAITS.map((values) =>
      only(values.filter((all) => all.some((word) => words.includes(word))).map(([usual]) => usual))
    ),
    only([...numbers].map(([, number]) => number)),
  ];
}

/** -1 if the names are of different cameras. Otherwise, in how many traits they agree. */
export function likeness(a: string, b: string): number {
  const theirs = traitsOf(b);
  const both = traitsOf(a).map((own, k) => [own, theirs[k]]).filter((pair) => pair.every(Boolean));
  return both.some(([own, other]) => own !== other) ? -1 : both.length;
}

/** Those that are not another camera's than `name`'s, and agree with it most. */
export function mostAlike<T>(items: readonly T[], name: string, nameOf: (item: T) => string): T[] {
  const scores = items.map((item) => likeness(nameOf(item), name));
  const best = scores.reduce((most, score) => Math.max(most, score), 0);
  return items.filter((_, i) => scores[i] === best);
}
