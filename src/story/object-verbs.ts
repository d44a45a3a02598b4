import type { Kind } from "../builder/kind.js";
import { readBatch, type Wanted } from "../plan/batch.js";
import { inferKind } from "../plan/infer.js";
import type { Node } from "../plan/node.js";
import { toResult } from "../plan/result.js";
import { CallSite } from "../support/call-site.js";
import { assertDefined, isRecord, type Row } from "../support/objects.js";
import type { Mode } from "./call.js";
import { checkedCount } from "./dependents.js";
import type { Engine } from "./engine.js";
import { askedOf, create, find, get, imagineMany, spawnAll } from "./requests.js";
import { runCall } from "./run-call.js";
import type { Scope } from "./scope.js";
import { attributesFor, build, stubbed } from "./unsaved.js";
import type { Walk } from "./walk.js";

/** The calls that give objects. */
export function objectVerbs(engine: Engine, scope: Scope) {
  const { kinds } = engine;
  const run = <T>(mode: Mode, work: (walk: Walk) => Promise<T>) =>
    new CallSite().watch(() => runCall(engine, scope, mode, work));

  /** Either `(kind, id, …rest)`, or `(id, …rest)` with the kind inferred. */
  const read = (walk: Walk, [first, ...rest]: readonly unknown[]): [Kind, unknown, ...unknown[]] => {
    const isKind =
      typeof first !== "string" ||
      typeof rest[0] === "string" ||
      typeof rest[0] === "number" ||
      (rest.length > 0 && kinds.has(first));
    if (isKind) return [kinds.get(first as string), rest[0], ...rest.slice(1)];
    return [inferKind(first, kinds, engine.canned, walk.call.memory), first, ...rest];
  };
  const named = (make: (walk: Walk, wanted: Wanted, options: unknown) => Promise<Node>, args: readonly unknown[]) =>
    run("write", async (walk) => {
      const [kind, id, attributes, options] = read(walk, args);
      return toResult(await make(walk, { kind, id, attributes }, options));
    });
  const spawnOne = async (walk: Walk, wanted: Wanted, options: unknown) =>
    assertDefined((await spawnAll(walk, [wanted], options))[0]);

  /** A verb and its `Many` form. */
  const counted = (
    mode: Mode,
    make: (walk: Walk, kind: Kind, count: number, attributes: unknown, options: unknown) => Promise<Row[]>,
  ) => {
    const many = (walk: Walk, kind: string, count: unknown, attributes: unknown, options: unknown) =>
      make(walk, kinds.get(kind), checkedCount(count, `The count of ${kind}`), attributes, options);
    return [
      (kind: string, attributes?: unknown, options?: unknown) =>
        run(mode, async (walk) => (await many(walk, kind, 1, attributes, options))[0]),
      (kind: string, count: unknown, attributes?: unknown, options?: unknown) =>
        run(mode, (walk) => many(walk, kind, count, attributes, options)),
    ] as const;
  };
  const unsaved =
    (make: typeof build) => (walk: Walk, kind: Kind, count: number, attributes: unknown, options: unknown) =>
      make(walk, kind, askedOf(walk.call.cast(kind), attributes, options), count);
  const imagining = counted("write", async (...args) => presentedAll(await imagineMany(...args)));
  const building = counted("write", unsaved(build));
  const listing = counted("stub", unsaved(attributesFor));
  const stubbing = counted("stub", async (...args) => (await imagineMany(...args)).map((node) => stubbed(node)));

  return {
    spawn: (...args: unknown[]) => {
      const [batch] = args;
      if (!isRecord(batch)) return named(spawnOne, args);
      return run("write", async (walk) => {
        const { wanted, shape } = readBatch(batch, kinds);
        return shape(presentedAll(await spawnAll(walk, wanted)));
      });
    },
    create: (...args: unknown[]) => named(create, args),
    find: (...args: unknown[]) => named((walk, wanted) => find(walk, wanted, wanted.attributes), args),
    get: (kind: string) => run("write", async (walk) => toResult(await get(walk, kinds.get(kind)))),
    imagine: imagining[0],
    imagineMany: imagining[1],
    build: building[0],
    buildMany: building[1],
    attributesFor: listing[0],
    attributesForMany: listing[1],
    stub: stubbing[0],
    stubMany: stubbing[1],
  };
}

function presentedAll(nodes: readonly Node[]): Row[] {
  const seen = new Map<Node, Row>();
  return nodes.map((node) => toResult(node, seen));
}
