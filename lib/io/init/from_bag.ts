/** From a bag's streams to the few frames worth calibrating from. It reads the bag twice, and holds only those. */
import { InputError } from "../../errors.ts";
import { extent, median, minBy, sum, thin } from "../../estimation/statistics.ts";
import type { Camera } from "../../geometry/camera.ts";
import { type Frame, inMemory, type Source } from "../../recording/recording.ts";
import type { Image } from "../../vision/image.ts";
import type { Topic } from "../bag/container.ts";
import { cameraOf, cloudOf, imageOf, scanOf } from "../bag/convert.ts";
import type {
  CameraMessage,
  CloudMessage,
  CompressedMessage,
  ImageMessage,
} from "../bag/messages.ts";
import { type Bag, type BagMessage, NO_SENSORS, sensorTopics } from "../bag/open.ts";
import { chooseOne, type Found, type InitOptions, MAX_GAP } from "./options.ts";
import { type Glance, glanceAt, pairByTime, stillMoments } from "./timing.ts";

/** An image is looked at for motion about this often, in seconds. */
const GLANCE_PERIOD = 0.19;

/** For each message of a topic: when it was logged, and when its sensor says it was measured. */
type Clock = { readonly logged: number; readonly stamped: number }[];

/** Stamps are exact if the sensors share a clock. Many LiDARs count from power-on, and then only the log's times are common. */
function commonTimes(clocks: readonly Clock[]): number[][] {
  const [low, high] = extent(
    clocks.map((clock) => median(clock.map(({ logged, stamped }) => logged - stamped))),
  );
  const isShared = high - low < 1 &&
    clocks.every((clock) => clock.length < 2 || clock[0].stamped !== clock.at(-1)!.stamped);
  return clocks.map((clock) => clock.map(({ logged, stamped }) => isShared ? stamped : logged));
}

function pictureIn(message: BagMessage): Source<Image> {
  return {
    name: message.name,
    load: async () =>
      await imageOf(message.decode() as ImageMessage | CompressedMessage, message.name),
  };
}

/** Whatever a damaged message would have given is passed over. */
async function unlessDamaged(damages: string[], work: () => void | Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    damages.push(error.message);
  }
}

async function survey(
  bag: Bag,
  topics: readonly string[],
  { onProgress }: InitOptions,
): Promise<{ clocks: Clock[]; glances: Glance[]; damages: string[] }> {
  const clocks = topics.map((): Clock => []);
  const glances: Glance[] = [];
  const damages: string[] = [];
  const task = "Reading the bag";
  const total = sum(
    bag.topics.filter(({ name }) => topics.includes(name)).map(({ count }) => count),
  );
  let done = 0;
  for await (const message of bag.messages(topics)) {
    await onProgress?.({ task, done: done++, total });
    const { topic, time: logged } = message;
    const entry = { logged, stamped: logged };
    clocks[topics.indexOf(topic)].push(entry);
    await unlessDamaged(damages, async () => {
      const fields = message.decode();
      entry.stamped = fields.header.seconds + fields.header.nanoseconds / 1e9;
      if (
        topic !== topics[0] ||
        Math.abs(logged - (glances.at(-1)?.time ?? -Infinity)) < GLANCE_PERIOD
      ) return;
      glances.push(
        glanceAt(await imageOf(fields as ImageMessage | CompressedMessage, message.name), logged),
      );
    });
  }
  await onProgress?.({ task, done: total, total });
  return { clocks, glances, damages };
}

/** The intrinsics published beside an image topic. */
async function cameraBeside(
  bag: Bag,
  images: string,
  notes: string[],
): Promise<Camera | undefined> {
  const { cameras } = sensorTopics(bag);
  const shared = (name: string): number =>
    name.split("/").findIndex((part, i) => part !== images.split("/")[i]);
  const [first, second] = cameras.toSorted((a, b) => shared(b.name) - shared(a.name));
  if (!first || second && shared(second.name) === shared(first.name)) return undefined;
  for await (const message of bag.messages([first.name])) {
    const isRectified = /image_rect|rect_color/.test(images);
    try {
      const camera = cameraOf(message.decode() as CameraMessage, message.name, { isRectified });
      notes.push(
        `The intrinsics of ${images} are from ${first.name}${
          isRectified ? ", for rectified images" : ""
        }.`,
      );
      return camera;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      notes.push(`Passed over ${error.message}.`);
      break;
    }
  }
  return undefined;
}

export async function framesOfBag(bag: Bag, options: InitOptions): Promise<Found> {
  const { ask, maxGap = MAX_GAP, maxFrames = 60 } = options;
  const { images, lidars } = sensorTopics(bag);
  const source = bag.path;
  if (images.length + lidars.length === 0) {
    throw new InputError(
      source,
      `${NO_SENSORS}; only ${bag.topics.slice(0, 12).map(({ name }) => name).join(", ")}`,
    );
  }
  const names = (topics: readonly Topic[]): string[] => topics.map(({ name }) => name);
  const infrared = options.infrared &&
    chooseOne(names(images), {
      what: "image topic",
      flag: "--infrared",
      given: options.infrared,
      source,
    });
  const topics = [
    chooseOne(names(images).filter((name) => name !== infrared), {
      what: "image topic",
      flag: "--images",
      given: options.images,
      source,
      ask,
    }),
    chooseOne(names(lidars), {
      what: "LiDAR topic",
      flag: "--lidar",
      given: options.lidar,
      source,
      ask,
    }),
    ...infrared ? [infrared] : [],
  ];
  const { clocks, glances, damages } = await survey(bag, topics, options);
  const times = commonTimes(clocks);
  if (glances.length === 0) {
    throw new InputError(source, `no image of ${topics[0]} can be read: ${damages[0]}`);
  }
  const partners = times.slice(1).map((other) => new Map(pairByTime(times[0], other, maxGap)));
  const paired = [...partners[0].keys()].filter((image) =>
    partners.every((partner) => partner.has(image))
  );
  if (paired.length === 0) {
    throw new InputError(
      source,
      `no message of ${topics[1]} is within ${maxGap} s of one of ${topics[0]}; raise --max-gap`,
    );
  }
  const still = options.method === "road" ? [] : stillMoments(glances);
  const calm = new Set(
    still.map((time) => minBy(paired, (image) => Math.abs(clocks[0][image].logged - time))!),
  );
  const chosen = thin(calm.size > 0 ? [...calm] : paired, maxFrames);
  const wanted = [chosen, ...partners.map((partner) => chosen.map((image) => partner.get(image)!))];
  const counts = topics.map(() => 0);
  const kept = topics.map((): BagMessage[] => []);
  for await (const message of bag.messages(topics)) {
    const k = topics.indexOf(message.topic);
    const at = wanted[k].indexOf(counts[k]++);
    if (at >= 0) kept[k][at] = message;
  }
  const frames: Frame[] = [];
  for (const [at, message] of kept[1].entries()) {
    await unlessDamaged(damages, async () => {
      const { name } = message;
      const fields = message.decode();
      const image = pictureIn(kept[0][at]);
      const points = fields.kind === "LaserScan"
        ? { scan: inMemory(name, scanOf(fields)) }
        : { cloud: inMemory(name, cloudOf(fields as CloudMessage, name)) };
      await image.load();
      frames.push({ image, ...points, ...infrared && { dummyImage: pictureIn(kept[2][at]) } });
    });
  }
  if (frames.length === 0) {
    throw new InputError(source, `no pair of messages can be read: ${damages.at(-1)}`);
  }
  const notes = [
    `Paired ${topics.join(" with ")} by time, ${paired.length} times.`,
    calm.size > 0
      ? `Took ${frames.length} moments at which the image stands still.`
      : `Took ${frames.length} pairs, spread over the bag.`,
    ...damages.length > 0
      ? [`Passed over ${new Set(damages).size} damaged messages, such as ${damages[0]}.`]
      : [],
  ];
  const camera = options.camera ? undefined : await cameraBeside(bag, topics[0], notes);
  return {
    frames,
    notes,
    camera,
    dummyCamera: infrared ? await cameraBeside(bag, infrared, notes) : undefined,
  };
}
