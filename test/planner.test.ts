// The planner alone: a script of rounds stands in for the runner, and there is no database.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Catalog } from "../src/builder/catalog.js";
import { define } from "../src/builder/define.js";
import { NO_RULES } from "../src/database/constraints/table-rules.js";
import { Ref } from "../src/plan/cell.js";
import { plan } from "../src/plan/plan.js";
import { layerAbove } from "../src/plan/story-state.js";
import { KnownConflicts, RetryPolicy } from "../src/run/retry-policy.js";
import { Schema } from "../src/schema/schema.js";
import { sequence } from "../src/values/sequence.js";
import { blogBuilders, COMMENT } from "./support/blog.js";
import { generatedFolder } from "./support/schemas.js";

const folder = generatedFolder("blog", "sqlite");
const [, description] = /bindSchema<Schema>\('(.*)'/.exec(readFileSync(join(folder, "mother/index.ts"), "utf8"));
const schema = new Schema(JSON.parse(description), {});

/** Plans a batch against `tables`, and gives each round in words. */
function planned(wanted, { builders = {}, tables = {} } = {}) {
  const recipes = { builders: { ...blogBuilders(define), ...builders }, attributes: "test/support/no-attributes" };
  const catalog = new Catalog(schema, recipes);
  const request = {
    verb: "spawn",
    wanted: wanted.map(([kind, id, attributes]) => ({ kind: catalog.kinds.get(kind), id, attributes })),
  };
  const precautions = new RetryPolicy(new KnownConflicts(), true);
  const steps = plan(request, catalog, layerAbove(), { mode: "write", precautions, rulesOf: () => NO_RULES });
  const [rounds, writes] = [[], []];
  let ids = 100;
  const answer = (round) => {
    if (round.callback) {
      rounds.push(round.callback.type);
      return { result: round.callback.run({}) };
    }
    if (round.reads) {
      rounds.push(`read ${round.reads.map(({ model }) => model.name).join(" ")}`);
      return { found: round.reads.map(({ type, model }) => (type === "count" ? 0 : (tables[model.name] ?? []))) };
    }
    writes.push(...round.writes);
    rounds.push(round.writes.map(({ type, model, rows }) => `${type} ${rows?.length ?? 1} ${model.name}`).join(", "));
    const saved = new Map();
    const filled = (value) => (value instanceof Ref ? saved.get(value.cell.id)[value.field] : value);
    for (const { id, row, data } of round.writes.flatMap((write) => write.rows ?? write))
      saved.set(id, {
        id: ++ids,
        ...row,
        ...Object.fromEntries(Object.entries(data).map(([field, value]) => [field, filled(value)])),
      });
    for (const { model, rows = [] } of round.writes)
      tables[model.name] = [...(tables[model.name] ?? []), ...rows.map(({ id }) => saved.get(id))];
    return { saved };
  };
  let step = steps.next();
  while (!step.done) step = steps.next(answer(step.value));
  return { rounds, writes, rows: step.value.nodes.map(({ row }) => row) };
}

const joe = { id: 1, name: "Joe", email: "joe@example.com", zip: null };

test("a new sentence takes two rounds, with its parents' ids as refs", () => {
  const { rounds, writes } = planned([["comment", COMMENT]]);
  expect(rounds).toEqual(["read User Post", "insert 1 User, insert 1 Post, insert 1 Comment"]);
  const [[user], [post], [comment]] = writes.map(({ rows }) => rows);
  expect([comment.data.authorId, comment.data.postId].map(({ cell, field }) => [cell.id, field])).toEqual([
    [user.id, "id"],
    [post.id, "id"],
  ]);
});

test("a sentence that exists is only read, a level of siblings at a time", () => {
  const tables = {
    User: [joe],
    Post: [{ id: 2, title: "Thoughts on Birds", authorId: 1 }],
    Comment: [{ id: 3, authorId: 1, postId: 2 }],
  };
  expect(planned([["comment", COMMENT]], { tables })).toMatchObject({
    rounds: ["read User Post", "read Comment"],
    rows: [{ id: 3 }],
  });
});

test("a batch takes as many rounds as one sentence, also with a sequence per new parent", () => {
  const comment = define("Comment", {
    identifier: "{author}'s Comment on {post}",
    attributes: { body: sequence((n) => `${n}`, { per: "post" }) },
  });
  const wanted = ["A", "B", "C"].flatMap((name) =>
    ["P", "Q"].map((on) => ["comment", `${name}'s Comment on Post about ${on}`]),
  );
  const { rounds, rows } = planned(wanted, { builders: { comment } });
  expect(rounds).toEqual(["read User Post", "insert 3 User, insert 2 Post, insert 6 Comment"]);
  expect(rows.map(({ body }) => body).join("")).toBe("112233");
});

test("only what differs is updated", () => {
  const tables = { User: [joe] };
  expect(planned([["user", "Joe", { email: joe.email }]], { tables }).rounds).toEqual(["read User"]);
  expect(planned([["user", "Joe", { email: joe.email, zip: "1" }]], { tables }).writes).toMatchObject([
    { type: "update", data: { zip: "1" } },
  ]);
});

test("a function that reads a new parent runs once, after that parent is written", () => {
  let runs = 0;
  const body = (given) => `${++runs} by ${given.siblings.author.id}`;
  const { rounds, rows } = planned([["comment", COMMENT, { body }]]);
  expect(rounds.slice(1)).toEqual(["insert 1 User, insert 1 Post", "insert 1 Comment"]);
  expect(rows[0].body).toBe("1 by 101");
});

test("a unique value is checked before a hook runs, and names are looked up again after one", () => {
  const user = define("User", { beforeSave: () => {}, afterCreate: () => {} });
  const { rounds } = planned([["comment", COMMENT]], { builders: { user } });
  expect(rounds.slice(0, 3)).toEqual(["read User Post", "read User", "beforeSave"]);
  expect(rounds.slice(rounds.indexOf("afterCreate") - 1).slice(0, 3)).toEqual([
    "insert 1 User",
    "afterCreate",
    "read Post",
  ]);
});

test("a cycle is closed by an update of its optional side", () => {
  const user = define("User", { attributes: { manager: ({ name }) => (name === "Joe" ? "Ann" : "Joe") } });
  const { rounds, rows } = planned(
    [
      ["user", "Joe"],
      ["user", "Ann"],
    ],
    { builders: { user } },
  );
  expect(rounds.at(-1)).toBe("update 1 User");
  expect(rows.map(({ managerId }) => managerId)).toEqual([rows[1].id, rows[0].id]);
});
