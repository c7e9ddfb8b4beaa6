/** ROS 2 bags in SQLite. */
import { DatabaseSync } from "node:sqlite";
import type { Container, StoredMessage, Topic } from "./container.ts";

export function openDb3(path: string): Container {
  const open = (): DatabaseSync => new DatabaseSync(path, { readOnly: true });
  return {
    topics(): Promise<Topic[]> {
      const database = open();
      try {
        const counts = new Map(
          database.prepare("SELECT topic_id, COUNT(*) AS count FROM messages GROUP BY topic_id")
            .all().map((row) => [row.topic_id, Number(row.count)]),
        );
        const rows = database.prepare("SELECT id, name, type FROM topics").all();
        return Promise.resolve(
          rows.map(({ id, name, type }) => ({
            name: `${name}`,
            type: `${type}`,
            count: counts.get(id) ?? 0,
          })),
        );
      } finally {
        database.close();
      }
    },
    *messages(topics): Iterable<StoredMessage> {
      const database = open();
      try {
        // In the order stored: sorting by time would copy every message first.
        const rows = database.prepare(
          `SELECT messages.id, name, serialization_format AS encoding, timestamp / 1e9 AS time
           FROM messages CROSS JOIN topics ON topics.id = topic_id WHERE name IN (${
            [...topics].map(() => "?")
          })`,
        ).all(...topics);
        const payload = database.prepare("SELECT data FROM messages WHERE id = ?");
        for (const { id, name, encoding, time } of rows) {
          // The collector does not count SQLite's buffers, and would let them pile up. It counts a copy.
          const data = (payload.get(id)!.data as Uint8Array).slice();
          yield { topic: `${name}`, encoding: `${encoding}`, time: Number(time), data };
        }
      } finally {
        database.close();
      }
    },
  };
}
