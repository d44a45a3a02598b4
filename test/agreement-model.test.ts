// Random schemas that repeat their parents, and random calls. The oracle reads only the tables.
import { inspect } from "node:util";
import { expect, test } from "vitest";
import { pathText } from "../src/builder/agreement.js";
import { Catalog } from "../src/builder/catalog.js";
import { dialectOf } from "../src/dialects/index.js";
import { plan } from "../src/plan/plan.js";
import { toResult } from "../src/plan/result.js";
import { commitLayer, layerAbove } from "../src/plan/story-state.js";
import { KnownConflicts, RetryPolicy } from "../src/run/retry-policy.js";
import { NO_RULES } from "../src/schema/rules.js";
import { Schema } from "../src/schema/schema.js";
import { MemoryStore } from "./support/memory-store.js";

const SCHEMAS = Math.max(50, Number(process.env.MOTHER_TEST_RUNS ?? 0));
const CALLS = 14;
const KINDS = ["farm", "field", "crop", "plot", "crate", "load", "trip"];
const upper = (kind) => kind[0].toUpperCase() + kind.slice(1);

function randomFrom(seed) {
  let state = seed * 7919 + 1;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  return { chance: (odds) => next() < odds, pick: (items) => items[Math.floor(next() * items.length)] };
}

/** Each kind's parents among those before it, each under its kind's name. */
function drawParents({ chance }) {
  const parentsOf = (index) =>
    KINDS.slice(0, index).flatMap((kind) => (chance(0.55) ? { kind, optional: chance(0.2) } : []));
  return Object.fromEntries(KINDS.map((kind, index) => [kind, parentsOf(index)]));
}

function schemaOf(parents, { chance }) {
  const models = KINDS.map((kind) => ({
    name: upper(kind),
    table: upper(kind),
    identity: { name: "id", fields: ["id"] },
    columns: [
      { name: "id", type: "Int", generated: "autoincrement" },
      { name: "name", type: "String" },
      ...parents[kind].map((one) => ({ name: `${one.kind}Id`, type: "Int", optional: one.optional })),
    ],
    relations: [
      ...parents[kind].map((one) => ({
        name: one.kind,
        ...one,
        type: upper(one.kind),
        from: [`${one.kind}Id`],
        to: ["id"],
        back: `${kind}s`,
      })),
      ...childrenOf(parents, kind).map((child) => ({
        name: `${child}s`,
        type: upper(child),
        list: true,
        back: parents[child].find((one) => one.kind === kind).name ?? kind,
      })),
    ],
    uniques: parents[kind].length > 1 && chance(0.3) ? [parents[kind].slice(-2).map((one) => `${one.kind}Id`)] : [],
  }));
  return new Schema(
    { format: 1, provider: "sqlite", enums: {}, models, otherTables: [] },
    dialectOf("sqlite").traits,
    {},
  );
}

function childrenOf(parents, kind) {
  return KINDS.filter((child) => parents[child].some((one) => one.kind === kind));
}

/** Each call gives at most one row that exists, so nothing that it names can disagree. */
function drawCall(parents, made, serial, { chance, pick }) {
  const kind = pick(KINDS);
  const attributes = {};
  const parent = pick(parents[kind])?.kind;
  const row = parent && pick(made[parent]);
  if (row && chance(0.8))
    Object.assign(
      attributes,
      pick([
        { [parent]: row },
        { [parent]: () => row },
        { [`${parent}Id`]: row.id },
        { [`${parent}Id`]: () => row.id },
      ]),
    );
  const last = parents[kind].at(-1)?.kind;
  if (last && last !== parent && chance(0.3)) attributes[last] = pick([{}, `New ${serial}`]);
  const child = pick(childrenOf(parents, kind));
  if (child && chance(0.3)) attributes[`${child}s`] = 2;
  return { kind, attributes, id: chance(0.3) ? `Named ${serial}` : undefined };
}

async function carryOut(steps, store) {
  let step = steps.next();
  while (!step.done) {
    const { callback, reads, writes } = step.value;
    const saved = new Map();
    if (writes) await store.write(writes, saved);
    step = steps.next({ saved, result: await callback?.run({}), found: reads && (await store.read(reads)) });
  }
  return step.value;
}

/** `count` is called for each set of rows that had to agree. */
function disagreements(parents, tables, hasTenant, count) {
  const parentOf = (row, kind) => tables[upper(kind)]?.find(({ id }) => id === row[`${kind}Id`]);
  const farmsOf = (kind, row) =>
    kind === "farm"
      ? [row.id]
      : parents[kind].flatMap((one) => (one.optional ? [] : farmsOf(one.kind, parentOf(row, one.kind))));
  return KINDS.flatMap((kind) =>
    (tables[upper(kind)] ?? []).flatMap((row) => {
      const faults = hasTenant && new Set(farmsOf(kind, row)).size > 1 ? [`${kind} ${row.id} is in two farms`] : [];
      for (const shared of parents[kind]) {
        // The guess may leave out a relation that is optional in all of them.
        const owners = [kind, ...parents[kind].map((one) => one.kind)];
        if (!owners.some((owner) => parents[owner].some((one) => one.kind === shared.kind && !one.optional))) continue;
        const ids = [row, ...parents[kind].map((one) => parentOf(row, one.kind))].flatMap(
          (one) => one?.[`${shared.kind}Id`] ?? [],
        );
        if (ids.length > 1) count();
        if (new Set(ids).size > 1) faults.push(`${kind} ${row.id} disagrees on ${shared.kind}`);
      }
      return faults;
    }),
  );
}

test("no supplied row disagrees, in any schema and after any calls", async () => {
  let [compared, refused] = [0, 0];
  for (let seed = 1; seed <= SCHEMAS; seed++) {
    const random = randomFrom(seed);
    const parents = drawParents(random);
    const tenants = seed % 2 ? ["farm"] : [];
    const catalog = new Catalog(schemaOf(parents, random), {
      builders: {},
      attributes: "test/support/no-attributes",
      tenants,
    });
    const [story, made, calls] = [layerAbove(), Object.fromEntries(KINDS.map((kind) => [kind, []])), []];
    let tables = {};
    for (let serial = 0; serial < CALLS; serial++) {
      const { kind: name, attributes, id } = drawCall(parents, made, serial, random);
      calls.push(
        `${name} ${JSON.stringify(attributes, (_, value) => (typeof value === "function" ? [value()] : value))}`,
      );
      const kind = catalog.kinds.get(name);
      const request = id
        ? { verb: "spawn", wanted: [{ kind, id, attributes }] }
        : { verb: "imagine", kind, each: [attributes] };
      const conditions = {
        mode: "write",
        precautions: new RetryPolicy(new KnownConflicts(), false),
        rulesOf: () => NO_RULES,
      };
      const [state, store] = [layerAbove(story), new MemoryStore(structuredClone(tables), 1000 * serial)];
      try {
        made[name].push(toResult((await carryOut(plan(request, catalog, state, conditions), store)).nodes[0]));
      } catch (error) {
        // Agreement may leave no room in a unique constraint.
        if (error.kind !== "unique") throw error;
        refused++;
        continue;
      }
      commitLayer(state);
      tables = store.tables;
      const faults = disagreements(parents, tables, tenants.length > 0, () => compared++);
      if (faults.length > 0)
        expect.fail(`seed ${seed}: ${faults}\n${calls.join("\n")}\n${inspect(tables, { breakLength: 160 })}`);
    }
  }
  expect(compared).toBeGreaterThan(SCHEMAS * CALLS);
  expect(refused).toBeLessThan((SCHEMAS * CALLS) / 10);
});

test("the guess doesn't go past a parent that has its own name for the shared model", () => {
  const guessed = (ofCrop) => {
    const none = Object.fromEntries(KINDS.map((kind) => [kind, []]));
    const parents = { ...none, field: [{ kind: "farm" }], crop: ofCrop, plot: [{ kind: "farm" }, { kind: "crop" }] };
    const recipes = { builders: {}, attributes: "test/support/no-attributes" };
    const { kinds } = new Catalog(schemaOf(parents, { chance: () => false }), recipes);
    return kinds.get("plot").agreement.groups.map((paths) => paths.map(pathText));
  };
  expect(guessed([{ kind: "field" }])).toEqual([["farm", "crop.field.farm"]]);
  expect(guessed([{ kind: "field" }, { kind: "farm", name: "grower" }])).toEqual([]);
});
