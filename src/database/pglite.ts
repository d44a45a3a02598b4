import type { Client } from "./client.js";

interface PGlite {
  readonly dataDir?: string;
  readonly waitReady?: unknown;
}

/** The PGlite in this process that a client runs on. Nothing in SQL shows where it keeps its data, so this asks the adapter. */
export function pgliteOf(client: Client): { readonly isInMemory: boolean } | undefined {
  const { _engineConfig } = client as { _engineConfig?: { adapter?: { client?: PGlite } } };
  const database = _engineConfig?.adapter?.client;
  return database?.waitReady
    ? { isInMemory: !database.dataDir || database.dataDir.startsWith("memory://") }
    : undefined;
}
