import type { Kinds } from "../builder/kinds.js";
import { BadAttributesError } from "../errors.js";
import type { CallOptions, Request, Wanted } from "../plan/request.js";
import { checkedSize } from "../plan/size.js";
import { countFor } from "../plan/values/drawing.js";
import { type Caller, runCall } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { CallSite } from "../support/call-site.js";
import { isRecord } from "../support/objects.js";
import { checkedOptions } from "../support/options.js";
import { notice, show } from "../support/words.js";
import { isDraw } from "../values/draws/draw.js";
import { readBatch } from "./batch.js";

/** The calls that give objects. Each turns its arguments into a request. */
export function objectVerbs(caller: Caller, scope: Scope) {
  const { kinds } = caller.catalog;
  const run = async (request: Request) => {
    const isStub = request.verb === "stub" || request.verb === "attributesFor";
    return (await runCall(caller, scope, request, isStub ? "stub" : "write")).objects;
  };

  const named = async (verb: "spawn" | "create", args: readonly unknown[]) => {
    const [wanted, attributes, options] = readChild(args, kinds);
    return (await run({ verb, wanted: [{ ...wanted, attributes }], ...callOptions(options) }))[0];
  };

  const drawnCount = (name: string, count: unknown) => {
    if (!isDraw(count)) return count;
    const kind = kinds.get(name);
    const made = caller.stories.placeFor(scope).state.counters.get(kind.model?.name ?? kind.name) ?? 0;
    return countFor(caller.catalog, kind, count, made);
  };

  /** A verb and its `Many` form. */
  const counted = (verb: "imagine" | "build" | "attributesFor" | "stub") => {
    const make = (name: string, each: readonly unknown[], given: unknown) => {
      const kind = kinds.get(name);
      const options = callOptions(given);
      if (verb !== "imagine" && options.include) notice(`${verb}() saves no ${name}, so its include had no effect.`);
      return run({ verb, kind, each, ...options });
    };
    const one = async (kind: string, attributes?: unknown, options?: unknown) =>
      (await make(kind, [attributes], options))[0];
    const many = (kind: string, count: unknown, attributes?: unknown, options?: unknown) =>
      Array.isArray(count)
        ? make(kind, count, attributes)
        : make(kind, attributesOfEach(kind, drawnCount(kind, count), attributes), options);
    return { [verb]: watched(one), [`${verb}Many`]: watched(many) };
  };

  return {
    spawn: watched(async (...args: unknown[]) => {
      const [batch, options] = args;
      if (!isRecord(batch)) return named("spawn", args);
      const { wanted, shape } = readBatch(batch, kinds);
      if (isRecord(options)) notice(`a batch takes no second argument, so ${show(options)} had no effect.`);
      return shape(await run({ verb: "spawn", wanted }));
    }),
    create: watched((...args: unknown[]) => named("create", args)),
    find: watched(async (...args: unknown[]) => {
      const [wanted, options, extra] = readChild(args, kinds);
      if (isRecord(extra))
        notice(`find() takes its options right after the identifier, so ${show(extra)} had no effect.`);
      return (await run({ verb: "find", wanted: [wanted], ...callOptions(options, ["include"]) }))[0];
    }),
    get: watched(async (kind: string, extra?: unknown) => {
      if (isRecord(extra))
        notice(`get() takes only a kind, so ${show(extra)} had no effect. Use imagine() for attributes.`);
      return (await run({ verb: "get", kind: kinds.get(kind), each: [undefined] }))[0];
    }),
    ...counted("imagine"),
    ...counted("build"),
    ...counted("attributesFor"),
    ...counted("stub"),
  };
}

/** Either `(kind, id, …rest)`, or `(id, …rest)` with the kind inferred. */
export function readChild([first, ...rest]: readonly unknown[], kinds: Kinds): [Wanted, ...unknown[]] {
  const isKind =
    typeof first !== "string" ||
    typeof rest[0] === "string" ||
    typeof rest[0] === "number" ||
    (rest.length > 0 && kinds.has(first));
  return isKind
    ? [{ kind: kinds.get(first as string), id: rest[0] }, ...rest.slice(1)]
    : [{ kind: undefined, id: first }, ...rest];
}

/** The same for all, one of a list for each, or a function of the index. */
function attributesOfEach(kind: string, count: unknown, attributes: unknown): unknown[] {
  const length = checkedSize(count, `The count of ${kind}`);
  if (!Array.isArray(attributes) || attributes.every((item) => typeof item === "string"))
    return Array.from({ length }, (_, index) => (typeof attributes === "function" ? attributes(index) : attributes));
  if (attributes.length === length) return attributes;
  throw new BadAttributesError(
    `The count of ${kind} is ${length}, but the list has attributes for ${attributes.length}. Leave the count out.`,
  );
}

/** Makes a verb's errors rejections whose stack starts at the user's line. */
function watched<Args extends unknown[], T>(verb: (...args: Args) => T): (...args: Args) => Promise<Awaited<T>> {
  return (...args) => new CallSite().watch(() => verb(...args));
}

function callOptions(options: unknown, known: (keyof CallOptions)[] = ["traits", "include"]): CallOptions {
  return checkedOptions<CallOptions>(options, known, (message) => new BadAttributesError(message));
}
