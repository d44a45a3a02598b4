import type { Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import type { Client } from "./client.js";

interface Internals {
  readonly $parent?: Client;
  readonly _extensions?: unknown;
  /** The `omit` option of the client, which has no public getter. */
  readonly _globalOmit?: Readonly<Record<string, Readonly<Record<string, boolean>> | undefined>>;
  /** What `$use` added, before Prisma 6.14. */
  readonly _middlewares?: { readonly query?: { length(): number } };
}

export function hasMiddleware(client: Client): boolean {
  return ((client as Internals)._middlewares?.query?.length() ?? 0) > 0;
}

/** Whether nothing stands between a client's calls and the database. */
export function isPlainClient(client: Client): boolean {
  return extensionDepth(client) === 0 && !hasMiddleware(client) && !(client as Internals)._globalOmit;
}

/** How many times a client has been extended. */
export function extensionDepth(client: Client): number {
  const { $parent, _extensions } = client as Internals;
  // A transaction's client gives a new object as its parent each time, even where it has no extension.
  return $parent && ($parent as Internals)._extensions !== _extensions ? 1 + extensionDepth($parent) : 0;
}

/** The client below `depth` extensions, in the same transaction. */
export function withoutExtensions(client: Client, depth: number): Client {
  return depth > 0 ? withoutExtensions((client as Internals).$parent ?? client, depth - 1) : client;
}

/** The fields of a model that the client leaves out of every result. */
export function omittedFields(client: Client, { kind }: Model): string[] {
  return Object.entries((client as Internals)._globalOmit?.[kind] ?? {}).flatMap(([field, isOmitted]) =>
    isOmitted ? field : [],
  );
}

/** A row in which we can read the omitted fields, and from which a copy for the user doesn't take them. */
export function withHidden(row: Row, fields: readonly string[]): Row {
  const copy = { ...row };
  for (const field of fields) if (field in copy) Object.defineProperty(copy, field, { enumerable: false });
  return copy;
}
