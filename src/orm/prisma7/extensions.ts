import type { Model } from "../../schema/model.js";
import type { Row } from "../../support/objects.js";
import { type Client, isInTransaction } from "./client.js";

interface Internals {
  readonly $parent?: Client;
  readonly _extensions?: unknown;
  /** What Prisma's constructor returned. */
  readonly _appliedParent?: Client;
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
  return !isLayered(client) && !hasMiddleware(client) && !(client as Internals)._globalOmit;
}

/** Whether a client is extended, or is a wrapper of the user's, such as a Proxy. */
export function isLayered(client: Client): boolean {
  return isExtended(client) || (!isInTransaction(client) && (client as Internals)._appliedParent !== client);
}

export function isExtended(client: Client): boolean {
  const { $parent, _extensions } = client as Internals;
  // A transaction's client gives a new object as its parent each time, even where it has no extension.
  return $parent !== undefined && ($parent as Internals)._extensions !== _extensions;
}

/** Prisma's own client, in the same transaction. One without extensions is its own parent, which sheds a wrapper. */
export function withoutExtensions(client: Client): Client {
  const parent = (client as Internals).$parent ?? client;
  return isExtended(client) ? withoutExtensions(parent) : parent;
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
