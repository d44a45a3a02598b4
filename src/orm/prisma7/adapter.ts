import type { Client } from "./client.js";

/** The part of a driver adapter that shows how it stores values. Prisma has no public way to reach it. */
interface Adapter {
  readonly adapterName?: string;
  readonly options?: { readonly schema?: string; readonly userDefinedTypeParser?: unknown };
  /** PGlite's database. */
  readonly client?: { readonly dataDir?: string; readonly waitReady?: unknown };
}

export function adapterOf(client: Client): Adapter | undefined {
  return (client as { _engineConfig?: { adapter?: Adapter } })._engineConfig?.adapter;
}

/** The PGlite in this process that a client runs on. Nothing in SQL shows where it keeps its data. */
export function pgliteOf(client: Client): { readonly isInMemory: boolean } | undefined {
  const database = adapterOf(client)?.client;
  return database?.waitReady
    ? { isInMemory: !database.dataDir || database.dataDir.startsWith("memory://") }
    : undefined;
}
