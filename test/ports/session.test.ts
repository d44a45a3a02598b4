// What the core may expect of any `Orm`, its `Session` and `Sql`, and a dialect's rules.

import { expect, onTestFinished, test } from "vitest";
import { NO_RULES } from "../../src/schema/rules.js";
import { within } from "../../src/support/held.js";
import { onEveryClient } from "../support/clients.js";
import { failure } from "../support/database.js";
import { quoter } from "../support/sql.js";

onEveryClient("ledger", (ports, { hasSql }) => {
  const table = (name) => quoter(ports.provider)(name);
  const add = (db, id) => db.execute(`INSERT INTO ${table("Label")} (id) VALUES (${id})`);
  const labels = async ({ store }) => {
    const model = ports.schema.models.get("Label");
    return (await store.read([{ model, orderBy: model.identity }]))[0].map(({ id }) => id);
  };

  const insert = ({ store }, id) =>
    store.write(
      [{ type: "insert", model: ports.schema.models.get("Label"), rows: [{ id, data: { id } }] }],
      new Map(),
      {
        rulesOf: () => NO_RULES,
        mayRepeat: () => true,
        onStatement() {},
      },
    );

  test("a held session's rows are its own until it commits, and gone if it rolls back", async () => {
    const { root } = ports.orm;
    await within(root.hold(), (session) => insert(session, 1));
    const story = await ports.orm.holdForStory();
    await insert(story.inner, 2);
    expect(await labels(story.inner)).toEqual([1, 2]);
    await story.rollback();
    expect(await labels(root)).toEqual([1]);
  });

  test("what createInput gives makes the object with its dependents", async () => {
    const { Owner, Note } = Object.fromEntries(ports.schema.models);
    const { root, createInput } = ports.orm;
    await insert(root, 1);
    const dependents = [
      {
        relation: Owner.relations.get("notes"),
        made: [{ model: Note, values: { id: "n" }, dependents: [] }],
        linked: [],
      },
      { relation: Owner.relations.get("labels"), made: [], linked: [{ id: 1 }] },
    ];
    const data = createInput({ model: Owner, values: { id: 1, code: "a" }, dependents });
    expect(await ports.createOwner(data)).toMatchObject({
      notes: [{ id: "n", code: "a" }],
      labels: [{ id: 1 }],
    });
  });

  if (!hasSql)
    return test("without Sql, the dialect has no part that needs it, and a savepoint is refused as such", async () => {
      const { orm, dialect } = ports;
      expect([orm.root.sql, dialect.journal, dialect.inserts, dialect.copies].filter(Boolean)).toEqual([]);
      expect((await failure(within(orm.root.hold(), (session) => session.hold()))).kind).toBe("unsupported");
    });

  test("Sql takes text as a parameter, and counts the rows that it changes", async () => {
    const { sql } = ports.orm.root;
    const [text, place] = ["'); -- \\", ports.provider === "postgresql" ? "$1" : "?"];
    expect(await sql.execute(`INSERT INTO ${table("Audit")} (what) VALUES (${place})`, text)).toBe(1);
    expect(await sql.query(`SELECT what FROM ${table("Audit")} WHERE what = ${place}`, text)).toEqual([{ what: text }]);
  });

  test("a failure has its kind, the database's words and the client's error", async () => {
    const { sql } = ports.orm.root;
    await add(sql, 1);
    const kinds = {
      unique: () => add(sql, 1),
      null: () => sql.execute(`INSERT INTO ${table("Audit")} (what) VALUES (NULL)`),
      missing: () => sql.query("SELECT * FROM nowhere"),
      other: () => sql.query("SELECT ("),
    };
    for (const [kind, statement] of Object.entries(kinds)) {
      const error = await failure(statement());
      expect([error.kind, ports.orm.unwrap(error.cause).kind]).toEqual([kind, kind]);
    }
    expect((await failure(kinds.missing())).message).toMatch(/^[^\n]*nowhere[^\n]*$/);
  });

  test("all parts of a held session share its transaction, and one held inside it is a savepoint", async () => {
    const { root } = ports.orm;
    await within(root.hold(), async (outer) => {
      await add(outer.sql, 1);
      const inner = await outer.hold();
      await add(inner.inner.usersSql, 2);
      expect(await labels({ store: inner.inner.plainStore })).toEqual([1, 2]);
      await inner.rollback();
      await within(outer.sql.hold(), (db) => add(db, 3));
    });
    const story = await ports.orm.holdForStory();
    await add(story.inner.sql, 4);
    await story.rollback();
    expect(await labels(root)).toEqual([1, 3]);
  });

  test("the dialect reads a table's CHECKs, and judges rows by them without writing", async () => {
    const { orm, dialect, schema } = ports;
    const audit = table("Audit");
    await orm.root.sql.execute(`ALTER TABLE ${audit} ADD COLUMN extra INT CHECK (extra IS NULL)`);
    onTestFinished(() => orm.root.sql.execute(`ALTER TABLE ${audit} DROP COLUMN extra`));
    const model = schema.models.get("Audit");
    const rules = (await dialect.rules.read(orm.root, schema))(model);
    expect(rules).toMatchObject({ checks: [{ isJudgeable: false }], hasTriggers: false, hidden: [] });
    const check = { name: "short", text: "length(what) < 3", columns: [model.column("what")], isJudgeable: true };
    expect(await dialect.rules.judge(orm.root.sql, rules, [check, check], [{ what: "ab" }, { what: "abc" }])).toEqual([
      "11",
      "00",
    ]);
  });

  test("the dialect inserts a row by plain SQL, and gives its generated key", async () => {
    const { orm, dialect, schema } = ports;
    const model = schema.models.get("Audit");
    const rules = (await dialect.rules.read(orm.root, schema))(model);
    const key = await within(orm.root.hold(), ({ usersSql }) =>
      dialect.inserts.raw(usersSql, model, rules, { what: "it's" }),
    );
    expect(await orm.root.store.read([{ model }])).toEqual([[{ ...key, what: "it's" }]]);
  });
});
