/** Starting to load frames before they are wanted. Images are decoded on other threads meanwhile. */
import type { Source } from "./recording.ts";

/** So many loads are under way besides the one that is waited for. */
const READ_AHEAD = 3;

/** Sources that will be loaded in the order of `frames`. Loading one starts the next few, each of which is kept until it is asked for. */
export function readAhead<Data>(
  frames: readonly number[],
  sourceOf: (index: number) => Source<Data>,
): (index: number) => Source<Data> {
  const started = new Map<number, Promise<Data>>();
  const places = new Map(frames.map((index, place) => [index, place]));
  const start = async (index: number): Promise<Data> => await sourceOf(index).load();
  let next = 0;
  return (index) => ({
    name: sourceOf(index).name,
    load(): Promise<Data> {
      const end = Math.min(frames.length, places.get(index)! + 1 + READ_AHEAD);
      for (; next < end; next++) {
        const loading = start(frames[next]);
        // A failure is for whoever asks for that frame.
        loading.catch(() => {});
        started.set(frames[next], loading);
      }
      const own = started.get(index) ?? start(index);
      started.delete(index);
      return own;
    },
  });
}
