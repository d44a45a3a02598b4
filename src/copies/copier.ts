import { wallClock } from "../support/clock.js";
import { isAlive, type Owner } from "../support/owner.js";

/** Stored with each copy. A database without it is not ours, whatever its name. */
export interface Marker {
  readonly copiedBy: "prisma-mother";
  readonly run: string;
  readonly owner: Owner;
  readonly at: number;
  /** Kept for a failed test, until `mother clean`. */
  readonly kept?: boolean;
  /** The `location` of the run's source. Version 1 has none. */
  readonly source?: string;
}

export interface Copy {
  readonly name: string;
  readonly marker: Marker;
}

/** Makes and drops copies beside one source database. */
export interface Copier {
  /** The name on its server, or the real path of the file, of the database at a URL. */
  locationOf(url: string): string;
  urlOf(run: string, label: string): string;
  /** Does nothing if the copy is there. `from` is a URL; `isOurs` allows closing its connections. */
  copy(from: string, marker: Marker, label: string, isOurs: boolean): Promise<void>;
  /** Makes sure that a new copy's URL leads to it, and that no story is open in it. */
  settle(url: string): Promise<void>;
  list(): Promise<Copy[]>;
  drop(name: string): Promise<void>;
  /** A shell command that opens the database. */
  opener(url: string): string;
}

const DAY = 86_400_000;

export function readMarker(text: unknown): Marker | undefined {
  try {
    const marker = JSON.parse(String(text));
    return marker.copiedBy === "prisma-mother" && marker.owner ? marker : undefined;
  } catch {
    return undefined;
  }
}

/** Another machine's run can't be seen from here, so it gets a day. */
export function isLeftOver({ owner, at }: Marker): boolean {
  return !(isAlive(owner) ?? wallClock() - at < DAY);
}

export function databaseOf(url: string): string {
  return decodeURIComponent(new URL(url).pathname.slice(1));
}

export function withDatabase(url: string, database: string): string {
  const changed = new URL(url);
  changed.pathname = `/${database}`;
  return changed.href;
}
