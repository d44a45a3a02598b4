import type { Safeguard } from "../../ports/journal.js";
import type { Sql } from "../../ports/sql.js";
import { noticeOnce } from "../../support/words.js";
import type { Transact } from "../shared/journal.js";
import { watch, watchOutwardKey } from "../shared/safeguards.js";
import type { Relation } from "./catalog.js";
import type { Survey } from "./survey.js";

export type Watched = Pick<Survey, "compared" | "unseen" | "views" | "outwardKeys">;

export function safeguardsFor(transact: Transact, { compared, unseen, views, outwardKeys }: Watched): Safeguard[] {
  const warn = (relations: readonly Relation[], may: string) =>
    relations.length > 0 &&
    noticeOnce(
      `stories can't undo changes to ${relations.map(({ name }) => name).join(", ")}, which this role may not ${may}.`,
    );
  const readable = (relations: readonly Relation[]) => relations.filter(({ isReadable }) => isReadable);
  warn(
    [...unseen, ...views].filter(({ isReadable }) => !isReadable),
    "read",
  );
  warn(readable(unseen), "read whole, because of row-level security");
  warn(
    compared.filter(({ isWritable }) => !isWritable),
    "both insert into and delete from",
  );
  return [
    ...readable(unseen).map(({ name }) =>
      watch(() => transact((db) => digestOf(db, name)), notOurs(name, "row-level security may hide some")),
    ),
    ...outwardKeys.map((key) => watchOutwardKey(transact, key)),
    ...(readable(views).length > 0 ? [refreshedViews(transact, readable(views))] : []),
  ];
}

function notOurs(table: string, reason: string): string {
  return `the rows of ${table}: only its owner can put triggers on it, and this role can't put its rows back (${reason}). Restore them, and connect as that owner.`;
}

/** `answer` is the undo function's. Before version 3 that was a number. */
export function problemsIn(answer: string): string[] {
  const problems: { table: string; isOwned: boolean; reason: string | null; constraint?: string }[] = answer.startsWith(
    "[",
  )
    ? JSON.parse(answer)
    : [];
  return problems.map(({ table, isOwned, reason, constraint }) => {
    if (constraint)
      return `a constraint, which is now marked NOT VALID: ${constraint}. Correct the rows, and run ALTER TABLE … VALIDATE CONSTRAINT.`;
    const why = reason ?? "they come out changed when they are written again";
    return isOwned ? `the rows of ${table}: ${why}. Correct that, and restore them.` : notOurs(table, why);
  });
}

export function rewoundSequences(transact: Transact, home: string): Safeguard {
  const read = async (db: Sql): Promise<[string, string, boolean][]> =>
    JSON.parse(String((await db.query(`SELECT ${home}._mother_counters() AS counters`))[0]?.counters));
  return async () => {
    const before = await transact(read);
    return () =>
      transact(async (db) => {
        const now = await read(db);
        await db.query(
          "SELECT setval((value->>0)::regclass, (value->>1)::bigint, (value->>2)::boolean)::text FROM json_array_elements($1::text::json)",
          JSON.stringify(before.filter((counter, index) => String(counter) !== String(now[index]))),
        );
        return [];
      });
  };
}

interface ViewState {
  readonly name: string;
  /** Every refresh changes it, a concurrent one too. */
  readonly version: string;
  readonly isPopulated: boolean;
}

/** Nothing can write to a materialized view, so one that the story refreshed is refreshed again. */
function refreshedViews(transact: Transact, views: readonly Relation[]): Safeguard {
  const digests = new Map<string, string>();
  const digest = ({ name, isPopulated }: ViewState) =>
    isPopulated ? transact((db) => digestOf(db, name)) : Promise.resolve("");
  const refreshed = async (view: ViewState) => {
    await transact((db) => refresh(db, view));
    return digest(view);
  };
  return async () => {
    const before = await transact((db) => statesOf(db, views));
    const contents: string[] = [];
    for (const view of before) {
      const key = `${view.name} ${view.version}`;
      contents.push(digests.get(key) ?? (await digest(view)));
      digests.set(key, String(contents.at(-1)));
    }
    return async () => {
      const now = await transact((db) => statesOf(db, views));
      const problems: string[] = [];
      for (const [index, view] of before.entries()) {
        if (view.version === now[index]?.version) continue;
        const content = await refreshed(view);
        // A view of the clock or of chance never holds the same twice, and has forgotten the story all the same.
        if (content !== contents[index] && content === (await refreshed(view)))
          problems.push(
            `the materialized view ${view.name}: it was out of date when the story began, and can only be refreshed. Refresh it before the story begins.`,
          );
      }
      return problems;
    };
  };
}

/** For a dead story: refreshes the views that were refreshed after its first write. */
export async function viewsRefreshedSince(
  transact: Transact,
  views: readonly Relation[],
  firstWrite: string,
): Promise<() => Promise<void>> {
  const refreshed = (await transact((db) => statesOf(db, views))).filter(
    // Transaction ids wrap around at 2^32.
    ({ version, isPopulated }) => isPopulated && ((Number(version) - Number(firstWrite)) | 0) >= 0,
  );
  return async () => {
    for (const view of refreshed) await transact((db) => refresh(db, view));
  };
}

function statesOf(db: Sql, views: readonly Relation[]): Promise<ViewState[]> {
  return db.query(
    `SELECT name, c.xmin::text AS version, relispopulated AS "isPopulated"
     FROM json_array_elements_text($1::text::json) WITH ORDINALITY AS views (name, place) JOIN pg_class c ON c.oid = to_regclass(name) ORDER BY place`,
    JSON.stringify(views.map(({ name }) => name)),
  );
}

function refresh(db: Sql, { name, isPopulated }: ViewState): Promise<number> {
  return db.execute(`REFRESH MATERIALIZED VIEW ${name} WITH ${isPopulated ? "" : "NO "}DATA`);
}

async function digestOf(db: Sql, name: string): Promise<string> {
  const [row] = await db.query(
    `SELECT concat(count(*), ' ', sum(hashtextextended(ROW(t.*)::text, 0))) AS digest FROM ONLY ${name} t`,
  );
  return String(row?.digest);
}
