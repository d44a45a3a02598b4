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
}

export interface Copy {
  readonly name: string;
  readonly marker: Marker;
}

/** Makes and drops copies beside one source database. */
export interface Copier {
  urlOf(run: string, label: string): string;
  /** Does nothing if the copy is there. `from` is a URL; `isOurs` allows closing its connections. */
  copy(from: string, marker: Marker, label: string, isOurs: boolean): Promise<void>;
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

/** `test` is a word of it, which makes the copy disposable. */
export function copyName(source: string, run: string, label: string): string {
  return `${source.replace(/\W/g, "_").slice(0, 20)}_test_mother_${run}_${label}`;
}

export function databaseOf(url: string): string {
  return decodeURIComponent(new URL(url).pathname.slice(1));
}

export function withDatabase(url: string, database: string): string {
  const changed = new URL(url);
  changed.pathname = `/${database}`;
  return changed.href;
}
