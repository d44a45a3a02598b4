import type { Column } from "../schema/model.js";
import type { Schema } from "../schema/schema.js";
import { derivedSerials } from "../values/key-value.js";
import { type Client, delegateOf } from "./client.js";
import { quoteName } from "./sql.js";
import { transact } from "./transaction.js";

/** The schema in which the client finds models that name none. The adapter holds it, and doesn't tell. */
export async function defaultNamespace(client: Client, schema: Schema): Promise<string> {
  const model = [...schema.models.values()].find(({ namespace }) => namespace === undefined);
  if (!model) return "public";
  const tablesNamed =
    "SELECT n.nspname::text AS name FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.relname = $1 AND c.relkind IN ('r', 'p')";
  let found = await client.$queryRawUnsafe<{ name: string }>(tablesNamed, model.table);
  if (found.length !== 1) {
    // The lock that a read takes shows which table the client means.
    found = await transact(client, async (inner) => {
      await delegateOf(inner, model).findMany({ take: 1 });
      return inner.$queryRawUnsafe(
        `${tablesNamed} AND c.oid IN (SELECT relation FROM pg_locks WHERE pid = pg_backend_pid())`,
        model.table,
      );
    });
  }
  return found[0]?.name ?? "public";
}

/** PostgreSQL's sequences don't notice explicit ids, so the app's next insert would collide with one.
 * Ids that are derived from names lie far above, and don't count. */
export async function advanceSequence(client: Client, column: Column): Promise<void> {
  const { model, name, mapped = name } = column;
  const [first, end] = derivedSerials(column);
  const table = `${quoteName(model.namespace ?? (await defaultNamespace(client, model.schema)))}.${quoteName(model.table)}`;
  await client.$queryRawUnsafe(
    `SELECT setval(sequence, highest)::text
     FROM (SELECT pg_get_serial_sequence($1, $2)::regclass AS sequence, max(${quoteName(mapped)})::bigint AS highest FROM ${table}
           WHERE ${quoteName(mapped)} < ${first} OR ${quoteName(mapped)} >= ${end}) AS state
     WHERE highest > coalesce(pg_sequence_last_value(sequence), 0)`,
    table,
    mapped,
  );
}
