import type { PlannedWrite } from "../plan/round.js";
import type { Session } from "../ports/orm.js";
import type { LinkRows, Terms, Update, Write } from "../ports/store.js";
import { type Model, pick } from "../schema/model.js";
import type { Row } from "../support/objects.js";

/**
 * Gives what takes back those of the writes that get into `saved`. It works beneath the user's extensions, which may
 * turn a delete into an update or hash a value again, and through them only for a row that they alone can see.
 * It must be called before the writes.
 */
export async function takingBack(
  session: Session,
  writes: readonly PlannedWrite[],
  saved: ReadonlyMap<number, Row>,
  given: Terms,
): Promise<(session: Session) => Promise<void>> {
  const terms = { rulesOf: given.rulesOf, onStatement: given.onStatement, mayRepeat: () => false };
  const stored = new Map<PlannedWrite, Row | undefined>();
  for (const write of session.plainStore === session.store ? [] : writes) {
    if (write.type === "insert" || write.type === "adopt") continue;
    const [found] = await session.plainStore.read(
      [{ model: write.model, keys: [write.model.identityOf(write.row)] }],
      terms,
    );
    stored.set(write, (found as Row[])[0]);
  }
  return async (outside) => {
    for (const write of writes.toReversed()) {
      if (write.type === "adopt") await remove(outside, write.model, [write.row], terms);
      else if (write.type === "insert") {
        const rows = write.rows.map(({ id }) => saved.get(id)).filter((row) => row !== undefined);
        await remove(outside, write.model, rows.reverse(), terms);
      } else {
        const [before, after] = [stored.get(write), saved.get(write.id)];
        const store = before ? outside.plainStore : outside.store;
        if (after) await store.write(reverseOf(write, before ?? write.row, after), new Map(), terms);
      }
    }
  };
}

async function remove({ store, plainStore }: Session, model: Model, rows: Row[], terms: Terms): Promise<void> {
  if (rows.length === 0) return;
  const removal: Write[] = [{ type: "remove", model, rows }];
  await plainStore.write(removal, new Map(), terms);
  if (plainStore === store) return;
  const [left] = await store.read(
    [{ model, keys: rows.slice(0, 1).map((row) => model.identityOf(row)), counts: true }],
    terms,
  );
  if (left !== 0) await store.write(removal, new Map(), terms);
}

function reverseOf(write: Update | LinkRows, before: Row, row: Row): Write[] {
  const { model, id } = write;
  const changed = [...model.columns.values()].filter(
    ({ name, generated }) => generated === "updatedAt" || (write.type === "update" && name in write.data),
  );
  const update: Write[] = changed.length > 0 ? [{ type: "update", model, id, row, data: pick(before, changed) }] : [];
  return write.type === "update" ? update : [{ ...write, type: "unlink", row }, ...update];
}
