// What the planner may expect of any `Store`.

import { beforeEach, describe, expect, test } from "vitest";
import { dialectOf } from "../../src/dialects/index.js";
import { NO_RULES } from "../../src/schema/rules.js";
import { Schema } from "../../src/schema/schema.js";
import { Pending } from "../../src/values/pending.js";
import { onEveryClient } from "../support/clients.js";
import { CLIENT } from "../support/database.js";
import { MemoryStore } from "../support/memory-store.js";
import { descriptionOf } from "../support/schemas.js";

/** MongoDB keeps a list's links in its rows. */
const withoutLinks = ({ labelIds, ...row }) => row;

function storeSuite(open) {
  let [store, terms, Owner, Item, Label, Note] = [];
  beforeEach(async () => {
    const { schema, rulesOf, ...opened } = await open();
    ({ Owner, Item, Label, Note } = Object.fromEntries(schema.models));
    store = opened.store;
    terms = { rulesOf, mayRepeat: () => true, onStatement() {} };
  });
  let ids = 0;
  const insert = (model, ...all) => ({ type: "insert", model, rows: all.map((data) => ({ id: ++ids, data })) });
  const write = async (...writes) => {
    const saved = new Map();
    await store.write(writes, saved, terms);
    return writes.flatMap(({ rows, id }) => rows ?? { id }).map(({ id }) => saved.get(id));
  };
  const read = async (query) => (await store.read([query], terms))[0];
  const owners = () => write(insert(Owner, { id: 2, code: "b" }, { id: 1, code: "it's" }, { id: 3, code: "c" }));

  test("an insert gives whole rows in the order of its inputs, and fills pending values from earlier ones", async () => {
    const [first, second] = [insert(Owner, { id: 7, code: "a" }), insert(Note, { id: "n" })];
    second.rows[0].data.code = new Pending(first.rows[0].id, "code");
    expect((await write(first, second)).map(withoutLinks)).toEqual([
      { id: 7, code: "a", bossId: null },
      { id: "n", code: "a" },
    ]);
    expect((await owners()).map(({ id }) => id)).toEqual([2, 1, 3]);
  });

  test("values come back as they went in", async () => {
    await owners();
    const data = {
      ownerId: 1,
      slot: 0,
      rank: 5,
      text: 'a"\\ü',
      big: 2n ** 40n,
      ratio: 0.25,
      flag: false,
      data: { a: [null] },
      colour: Item.column("colour").enum[1].name,
    };
    const [item] = await write(insert(Item, { ...data, bytes: new Uint8Array([0, 255]) }));
    expect([item, [...item.bytes]]).toMatchObject([data, [0, 255]]);
    expect(await read({ model: Item, keys: [{ ownerId: 1, slot: 0 }] })).toEqual([item]);
  });

  test("a query's parts are ANDed, and each query has its own answer", async () => {
    const [b, , c] = await owners();
    const found = await store.read(
      [
        { model: Owner, keys: [{ code: "b" }, { code: "none" }] },
        { model: Owner, keys: [{ id: 3 }] },
      ],
      terms,
    );
    expect(found).toEqual([[b], [c]]);
    expect(await read({ model: Owner, keys: [{ id: 2 }], related: [{ path: [], key: { code: "c" } }] })).toEqual([]);
    const [id, code] = [Owner.column("id"), Owner.column("code")];
    expect(await read({ model: Owner, only: [code], orderBy: [id], limit: 2 })).toEqual([
      { code: "it's" },
      { code: "b" },
    ]);
    expect(await read({ model: Owner, only: [code], orderBy: [id], offset: 1, limit: 1 })).toEqual([{ code: "b" }]);
    expect(await read({ model: Owner, counts: true })).toBe(3);
    expect(await read({ model: Owner, keys: [{ bossId: null, code: "c" }], counts: true })).toBe(1);
  });

  test("related rows are found through parents and through links", async () => {
    const [b, , c] = await owners();
    const [item] = await write(insert(Item, { ownerId: 2, slot: 0, rank: 0 }, { ownerId: 3, slot: 0, rank: 1 }));
    expect(await read({ model: Item, related: [{ path: [Item.relations.get("owner")], key: { code: "b" } }] })).toEqual(
      [item],
    );

    const [row] = await write(insert(Label, { id: 1 }));
    const link = (type, others) =>
      write({ type, model: Label, id: ++ids, row, relation: Label.relations.get("owners"), others });
    const related = [{ path: [Owner.relations.get("labels")], key: { id: 1 } }];
    const labelled = async () => (await read({ model: Owner, related, orderBy: Owner.identity })).map(withoutLinks);
    await link("link", [b, c]);
    expect(await labelled()).toEqual([b, c].map(withoutLinks));
    await link("unlink", [b]);
    expect(await labelled()).toEqual([withoutLinks(c)]);
  });

  test("an update and a removal touch only their rows, also by a key of several columns", async () => {
    await owners();
    const [row, other] = await write(
      insert(Item, { ownerId: 2, slot: 0, rank: 0, data: [1] }, { ownerId: 2, slot: 1, rank: 1 }),
    );
    const data = { text: "new", data: null };
    expect(await write({ type: "update", model: Item, id: ++ids, row, data })).toEqual([{ ...row, ...data }]);
    await store.write([{ type: "remove", model: Item, rows: [row] }], new Map(), terms);
    expect(await read({ model: Item })).toEqual([other]);
  });

  test("a refusal has a kind once the call can't repeat, and what was written before it is in `saved`", async () => {
    await owners();
    const [writes, saved] = [[insert(Label, { id: 1 }), insert(Owner, { id: 4, code: "b" })], new Map()];
    await expect(store.write(writes, saved, { ...terms, mayRepeat: () => false })).rejects.toMatchObject({
      kind: "unique",
    });
    expect([...saved.values()]).toEqual(await read({ model: Label }));
  });

  test("writes that it calls atomic leave nothing when they fail", async () => {
    await owners();
    const writes = [insert(Label, { id: 1 }), insert(Owner, { id: 4, code: "b" })];
    const isAtomic = await store.isAtomic(writes, terms);
    await expect(write(...writes)).rejects.toMatchObject({ kind: expect.stringMatching(/^(unique|unexplained)$/) });
    expect(await read({ model: Label, counts: true })).toBe(isAtomic ? 0 : 1);
  });
}

onEveryClient("ledger", (ports) =>
  storeSuite(async () => {
    const { schema, orm, dialect } = ports;
    return { schema, store: orm.root.store, rulesOf: await dialect.rules.read(orm.root, schema) };
  }),
);

describe.skipIf(CLIENT)("in memory", () =>
  storeSuite(() => ({
    schema: new Schema(descriptionOf("ledger", "sqlite"), dialectOf("sqlite").traits, {}),
    store: new MemoryStore(),
    rulesOf: () => NO_RULES,
  })),
);
