// The planner alone, on a store in memory.
import { expect, test } from "vitest";
import { Catalog } from "../src/builder/catalog.js";
import { define } from "../src/builder/define.js";
import { dialectOf } from "../src/dialects/index.js";
import { plan } from "../src/plan/plan.js";
import { layerAbove } from "../src/plan/story-state.js";
import { KnownConflicts, RetryPolicy } from "../src/run/retry-policy.js";
import { NO_RULES } from "../src/schema/rules.js";
import { Schema } from "../src/schema/schema.js";
import { sequence } from "../src/values/sequence.js";
import { blogBuilders, COMMENT } from "./support/blog.js";
import { MemoryStore } from "./support/memory-store.js";
import { descriptionOf } from "./support/schemas.js";

const schema = new Schema(descriptionOf("blog", "sqlite"), dialectOf("sqlite").traits, {});

/** Plans a batch against `tables`, and gives each round in words. */
async function planned(wanted, { builders = {}, tables = {}, state = layerAbove() } = {}) {
  const recipes = { builders: { ...blogBuilders(define), ...builders }, attributes: "test/support/no-attributes" };
  const catalog = new Catalog(schema, recipes);
  const request = {
    verb: "spawn",
    wanted: wanted.map(([kind, id, attributes]) => ({ kind: catalog.kinds.get(kind), id, attributes })),
  };
  const precautions = new RetryPolicy(new KnownConflicts(), true);
  const steps = plan(request, catalog, state, { mode: "write", precautions, rulesOf: () => NO_RULES });
  const [rounds, writes] = [[], []];
  const store = new MemoryStore(structuredClone(tables));
  const answer = async (round) => {
    if (round.callback) {
      rounds.push(round.callback.type);
      return { result: round.callback.run({}) };
    }
    if (round.reads) {
      rounds.push(`read ${round.reads.map(({ model }) => model.name).join(" ")}`);
      return { found: await store.read(round.reads) };
    }
    writes.push(...round.writes);
    rounds.push(round.writes.map(({ type, model, rows }) => `${type} ${rows?.length ?? 1} ${model.name}`).join(", "));
    const saved = new Map();
    await store.write(round.writes, saved);
    return { saved };
  };
  let step = steps.next();
  while (!step.done) step = steps.next(await answer(step.value));
  return { rounds, writes, rows: step.value.nodes.map(({ row }) => row) };
}

const joe = { id: 1, name: "Joe", email: "joe@example.com", zip: null };

test("a new sentence takes two rounds, with its parents' ids as refs", async () => {
  const { rounds, writes } = await planned([["comment", COMMENT]]);
  expect(rounds).toEqual(["read User Post", "insert 1 User, insert 1 Post, insert 1 Comment"]);
  const [[user], [post], [comment]] = writes.map(({ rows }) => rows);
  expect([comment.data.authorId, comment.data.postId].map(({ cell, field }) => [cell.id, field])).toEqual([
    [user.id, "id"],
    [post.id, "id"],
  ]);
});

test("a sentence that exists is only read, a level of siblings at a time", async () => {
  const tables = {
    User: [joe],
    Post: [{ id: 2, title: "Thoughts on Birds", authorId: 1 }],
    Comment: [{ id: 3, authorId: 1, postId: 2 }],
  };
  expect(await planned([["comment", COMMENT]], { tables })).toMatchObject({
    rounds: ["read User Post", "read Comment"],
    rows: [{ id: 3 }],
  });
});

test("a sentence that the story knows is read in one round, and a row that has gone is looked for by its key", async () => {
  const state = layerAbove();
  const tables = {
    User: [joe],
    Post: [{ id: 2, title: "Thoughts on Birds", authorId: 1 }],
    Comment: [{ id: 3, authorId: 1, postId: 2 }],
  };
  await planned([["comment", COMMENT]], { tables, state });
  expect((await planned([["comment", COMMENT]], { tables, state })).rounds).toEqual(["read User Post Comment"]);
  tables.Comment[0].id = 4;
  expect(await planned([["comment", COMMENT]], { tables, state })).toMatchObject({
    rounds: ["read User Post Comment", "read Comment"],
    rows: [{ id: 4 }],
  });
});

test("a batch takes as many rounds as one sentence, also with a sequence per new parent", async () => {
  const comment = define("Comment", {
    identifier: "{author}'s Comment on {post}",
    attributes: { body: sequence((n) => `${n}`, { per: "post" }) },
  });
  const wanted = ["A", "B", "C"].flatMap((name) =>
    ["P", "Q"].map((on) => ["comment", `${name}'s Comment on Post about ${on}`]),
  );
  const { rounds, rows } = await planned(wanted, { builders: { comment } });
  expect(rounds).toEqual(["read User Post", "insert 3 User, insert 2 Post, insert 6 Comment"]);
  expect(rows.map(({ body }) => body).join("")).toBe("112233");
});

test("only what differs is updated", async () => {
  const tables = { User: [joe] };
  expect((await planned([["user", "Joe", { email: joe.email }]], { tables })).rounds).toEqual(["read User"]);
  expect((await planned([["user", "Joe", { email: joe.email, zip: "1" }]], { tables })).writes).toMatchObject([
    { type: "update", data: { zip: "1" } },
  ]);
});

test("a function that reads a new parent runs once, after that parent is written", async () => {
  let runs = 0;
  const body = (given) => `${++runs} by ${given.siblings.author.id}`;
  const { rounds, rows } = await planned([["comment", COMMENT, { body }]]);
  expect(rounds.slice(1)).toEqual(["insert 1 User, insert 1 Post", "insert 1 Comment"]);
  expect(rows[0].body).toBe("1 by 101");
});

test("a unique value is checked before a hook runs, and names are looked up again after one", async () => {
  const user = define("User", { beforeSave: () => {}, afterCreate: () => {} });
  const { rounds } = await planned([["comment", COMMENT]], { builders: { user } });
  expect(rounds.slice(0, 3)).toEqual(["read User Post", "read User", "beforeSave"]);
  expect(rounds.slice(rounds.indexOf("afterCreate") - 1).slice(0, 3)).toEqual([
    "insert 1 User",
    "afterCreate",
    "read Post",
  ]);
});

test("a cycle is closed by an update of its optional side", async () => {
  const user = define("User", { attributes: { manager: ({ name }) => (name === "Joe" ? "Ann" : "Joe") } });
  const { rounds, rows } = await planned(
    [
      ["user", "Joe"],
      ["user", "Ann"],
    ],
    { builders: { user } },
  );
  expect(rounds.at(-1)).toBe("update 1 User");
  expect(rows.map(({ managerId }) => managerId)).toEqual([rows[1].id, rows[0].id]);
});
