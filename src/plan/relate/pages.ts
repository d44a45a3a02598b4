import { inspect } from "node:util";
import type { Related } from "../../ports/store.js";
import type { Model } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { type Plan, readRows } from "../round.js";
import type { StoryState } from "../story-state.js";

/** A larger table is read a page at a time, and the pages take turns. */
export const PAGE = 1000;
const MAX_KEPT = 30;

interface Page {
  readonly rows: readonly Row[];
  /** How many the table has. */
  readonly pages: number;
}

/** Reads the rows to pick from. A seed's steps share one, so that each doesn't read the same rows again. */
export class Pages {
  readonly #sizes = new Map<string, number>();
  readonly #kept = new Map<string, readonly Row[]>();

  *next(model: Model, related: readonly Related[], { counters }: StoryState): Plan<Page> {
    const query = { model, related, orderBy: model.identity };
    // What was read holds until the mother makes another row of the model.
    const table = `${model.name} ${counters.get(model.name)} ${related.map(({ path, key }) => path.map(({ name }) => name) + inspect(key))}`;
    let size = this.#sizes.get(table);
    if (size === undefined) {
      const [rows = []] = yield* readRows({ ...query, limit: PAGE + 1 });
      if (rows.length <= PAGE) return { rows, pages: 1 };
      size = (yield { reads: [{ model, related, counts: true }] }).found?.[0] as number;
      keep(this.#sizes, table, size);
    }
    const counter = `pages of ${model.name}`;
    const turn = counters.get(counter) ?? 0;
    counters.set(counter, turn + 1);
    const pages = Math.ceil(size / PAGE);
    const page = pageAt(turn, pages);
    const [offset, end] = [Math.floor((page * size) / pages), Math.floor(((page + 1) * size) / pages)];
    const rows =
      this.#kept.get(`${table} ${page}`) ?? (yield* readRows({ ...query, offset, limit: end - offset })).flat();
    keep(this.#kept, `${table} ${page}`, rows);
    return { rows, pages };
  }
}

function keep<T>(recent: Map<string, T>, key: string, value: T): void {
  recent.set(key, value);
  for (const oldest of recent.keys()) if (recent.size > MAX_KEPT) recent.delete(oldest);
}

/** Visits each page once in a round, in an order that reaches all parts of the table early. */
function pageAt(turn: number, pages: number): number {
  const divisor = (one: number, other: number): number => (other === 0 ? one : divisor(other, one % other));
  let stride = Math.round(pages * 0.618);
  while (divisor(stride, pages) !== 1) stride++;
  return (turn * stride) % pages;
}
