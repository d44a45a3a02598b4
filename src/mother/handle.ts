import type { Scope } from "../story/scope.js";
import { getOrCreate } from "../support/objects.js";
import { upperFirst } from "../support/words.js";
import { contextVerbs } from "./context-verbs.js";
import type { MotherCore } from "./core.js";
import { INTERNALS, Internals } from "./internals.js";
import { objectVerbs } from "./object-verbs.js";
import { storyVerbs } from "./story-verbs.js";

type Verbs = ReturnType<typeof objectVerbs>;

const shorthands = new WeakMap<MotherCore, object>();

/** A mother or a story. Its verbs are closures, so they can be destructured. */
export function makeHandle(core: MotherCore, scope: Scope): object {
  const handle = {
    __proto__: getOrCreate(shorthands, core, () => shorthandsFor(core.catalog.kinds.names)),
    ...objectVerbs(core, scope),
    ...contextVerbs(core, scope),
    ...storyVerbs(core, scope),
    [INTERNALS]: new Internals(core, scope),
  };
  return Object.defineProperty(handle, "prisma", {
    get: () => core.stories.placeFor(scope).scope.connection.usersClient,
  });
}

/** On a prototype, so that a story costs the same on any schema, and a member hides a kind of its name. */
function shorthandsFor(kinds: readonly string[]): object {
  const prototype = {};
  const add = (name: string, verb: "spawn" | "create" | "find", kind: string) =>
    Object.defineProperty(prototype, name, {
      configurable: true,
      get(this: Verbs) {
        return (id: unknown, ...rest: unknown[]) => this[verb](kind, id, ...rest);
      },
    });
  // With a `then`, awaiting a story would call it.
  for (const kind of kinds)
    if (kind !== "then" && kind !== "end" && !(kind in Object.prototype)) add(kind, "spawn", kind);
  for (const kind of kinds)
    for (const verb of ["spawn", "create", "find"] as const) add(verb + upperFirst(kind), verb, kind);
  return prototype;
}
