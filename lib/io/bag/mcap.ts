/** MCAP files of ROS 1 or ROS 2 messages. */
import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { InputError } from "../../errors.ts";
import { readPart } from "../files.ts";
import { DECOMPRESS } from "./compression.ts";
import { checkedSize, type Container, type StoredMessage, type Topic } from "./container.ts";

const BLOCK = 2 ** 22;

/** Every message with its type. A file that was never closed has no index, and this needs none. */
async function* stream(
  path: string,
  size: number,
): AsyncIterable<StoredMessage & { type: string }> {
  const reader = new McapStreamReader({ decompressHandlers: DECOMPRESS });
  const types = new Map<number, string>();
  const channels = new Map<number, { topic: string; schemaId: number; messageEncoding: string }>();
  for (let offset = 0; offset < size && !reader.done(); offset += BLOCK) {
    reader.append(await readPart(path, offset, BLOCK));
    for (let record; (record = reader.nextRecord());) {
      if (record.type === "Schema") types.set(record.id, record.name);
      else if (record.type === "Channel") channels.set(record.id, record);
      else if (record.type === "Message") {
        const { topic, schemaId, messageEncoding: encoding } = channels.get(record.channelId)!;
        yield {
          topic,
          type: types.get(schemaId) ?? "",
          encoding,
          time: Number(record.logTime) / 1e9,
          data: record.data,
        };
      }
    }
    checkedSize(reader.bytesRemaining());
  }
  if (!reader.done() && channels.size === 0) {
    throw new InputError(path, "is truncated before its first message");
  }
}

async function indexedTopics(path: string, size: number): Promise<Topic[] | undefined> {
  const readable = {
    size: () => Promise.resolve(BigInt(size)),
    read: (offset: bigint, length: bigint) => readPart(path, Number(offset), Number(length)),
  };
  const index = await McapIndexedReader.Initialize({ readable }).catch(() => undefined);
  const counts = index?.statistics?.channelMessageCounts;
  if (!counts?.size) return undefined;
  return [...index!.channelsById.values()].map(({ id, topic, schemaId }) => (
    {
      name: topic,
      type: index!.schemasById.get(schemaId)?.name ?? "",
      count: Number(counts.get(id) ?? 0),
    }
  ));
}

export function openMcap(path: string, size: number): Container {
  return {
    async topics(): Promise<Topic[]> {
      const indexed = await indexedTopics(path, size);
      const counted = new Map<string, Topic>();
      if (indexed) return indexed;
      for await (const { topic: name, type } of stream(path, size)) {
        counted.set(name, { name, type, count: (counted.get(name)?.count ?? 0) + 1 });
      }
      return [...counted.values()];
    },
    async *messages(topics): AsyncIterable<StoredMessage> {
      for await (const message of stream(path, size)) if (topics.has(message.topic)) yield message;
    },
  };
}
