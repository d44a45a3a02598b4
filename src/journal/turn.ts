import { randomInt, randomUUID } from "node:crypto";
import type { DatabaseIdentity, Turns } from "../ports/journal.js";
import { elapsed, settlesWithin, sleep } from "../support/clock.js";
import { copyOf } from "../support/copy-name.js";
import { isFailure } from "../support/failure.js";
import { isAlive, type Owner, thisOwner } from "../support/owner.js";
import { Beacon } from "./beacon.js";
import type { Patience } from "./patience.js";

export const HEARTBEAT = 3000;

const CLAIM = "token = ?, holder = ?";
const IS_READY = "token IS NULL AND installed = ?";

interface Holder extends Owner {
  readonly title: string;
  /** Its undo failed, so the next story may try again although the process lives. */
  readonly abandoned?: boolean;
  /** It was abandoned with rows that are meant to stay. */
  readonly keepsRows?: boolean;
  /** Which of our copies the story was opened on, if any. */
  readonly copy?: string;
}

export interface TurnRow {
  readonly token: string | null;
  readonly holder: string | null;
  readonly installed: string | null;
}

/** Turns that this process gave up. The lock that stopped an undo may keep it from saying so in the table. */
const abandonedHere = new Map<string | null, { readonly keepsRows: boolean }>();

/** The one row through which processes take turns. Every change is a compare-and-swap. */
export class TurnTable {
  readonly beacon: Beacon;
  readonly #store: Turns;
  readonly #patience: Patience;
  readonly #copy: ReturnType<typeof copyOf>;

  constructor(store: Turns, patience: Patience, { address, location }: DatabaseIdentity) {
    this.#store = store;
    this.#patience = patience;
    this.#copy = copyOf(location);
    this.beacon = new Beacon(address);
  }

  /** Nothing while the table isn't there, or another process is making or removing it. */
  read(): Promise<TurnRow | undefined> {
    return this.#patience.read(async () => {
      if (!(await this.#store.hasTurnTable())) return undefined;
      const query = "SELECT token, holder, installed FROM $turn WHERE id = 1";
      return (await unlessRemoved(this.#store.turnQuery<TurnRow>(query)))?.[0];
    });
  }

  /** The new token, if the turn was free and, where a stamp is given, those triggers are still the ones installed. */
  async claim(title: string, stamp?: string): Promise<string | undefined> {
    const token = newToken();
    const [condition, ...values] = stamp ? [IS_READY, stamp] : ["token IS NULL"];
    if (!(await this.#update(CLAIM, condition, token, this.#holder(title), ...values))) return undefined;
    this.beacon.light(token);
    return token;
  }

  /** The same in one statement with the look at the schema, where the database can do that and `version` still holds. */
  async claimIfUnchanged(title: string, stamp: string, version: string) {
    const update = this.#store.turnUpdateIfUnchanged?.bind(this.#store);
    if (!update) return undefined;
    const token = newToken();
    const claiming = () => unlessRemoved(update(version, CLAIM, IS_READY, token, this.#holder(title), stamp));
    // A claim that gets through after it was given up belongs to no story.
    const giveBack = (late: unknown) => late && this.#store.turnUpdate("token = NULL", "token = ?", token);
    const now = await this.#patience.finish(claiming, giveBack);
    if (now) this.beacon.light(token);
    return now && { token, version: now };
  }

  /** The token stays, so that the journal can be undone even if this process dies too. */
  async takeOver({ token, holder }: TurnRow, title: string): Promise<boolean> {
    const isOurs = await this.#update("holder = ?", "token = ? AND holder = ?", this.#holder(title), token, holder);
    if (isOurs) abandonedHere.delete(token);
    return isOurs;
  }

  async abandon(token: string, title: string, { keepsRows = false } = {}): Promise<void> {
    abandonedHere.set(token, { keepsRows });
    const holder = this.#holder(title, { abandoned: true, keepsRows });
    await settlesWithin(this.#store.turnUpdate("holder = ?", "token = ?", holder, token), 500);
  }

  /** Notes that the token has left the table. */
  ended(token: string): void {
    this.beacon.putOut(token);
  }

  async stamp(token: string, stamp: string): Promise<void> {
    await this.#update("installed = ?", "token = ?", stamp, token);
  }

  async isDead(row: TurnRow): Promise<boolean> {
    const holder = holderOf(row);
    if (holder.abandoned || abandonedHere.has(row.token) || this.cameWithCopy(row)) return true;
    const alive = isAlive(holder);
    return alive === undefined ? this.#store.isSilent() : !alive;
  }

  /** A pooler keeps a dead holder's connection open, so on another machine only its heartbeat proves it alive. */
  async onlySeemsAlive(row: TurnRow): Promise<boolean> {
    if (isAlive(holderOf(row))) return false;
    const first = await this.#store.lastBeat();
    for (const start = elapsed(); elapsed() - start < 2 * HEARTBEAT; await sleep(250))
      if ((await this.#store.lastBeat()) !== first) return false;
    return true;
  }

  /** Whether a dead story's rows must stay: it was told to keep them, or it is the failed test of a kept copy. */
  keepsRows(row: TurnRow): boolean {
    const { keepsRows = false } = abandonedHere.get(row.token) ?? holderOf(row);
    return keepsRows || (this.cameWithCopy(row) && this.#copy?.isKept === true);
  }

  cameWithCopy(row: TurnRow): boolean {
    return this.#copy !== undefined && holderOf(row).copy !== this.#copy.id;
  }

  async #update(assignments: string, condition: string, ...values: unknown[]): Promise<boolean> {
    const update = () => unlessRemoved(this.#store.turnUpdate(assignments, condition, ...values));
    return (await this.#patience.run(update)) ?? false;
  }

  #holder(title: string, state?: Partial<Holder>): string {
    const copy = this.#copy?.id;
    return JSON.stringify({ ...thisOwner(), title: title.slice(0, 300), ...state, copy, nonce: randomUUID() });
  }
}

/** A positive 64-bit number, which a sequence can hold. */
function newToken(): string {
  return String((BigInt(randomInt(2 ** 31)) << 32n) | BigInt(randomInt(2 ** 32)) | 1n);
}

/** Another process may remove the journal at any moment in which we don't hold the turn. */
export async function unlessRemoved<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (isFailure(error, "missing")) return undefined;
    throw error;
  }
}

export function holderOf({ holder }: TurnRow): Holder {
  return JSON.parse(holder ?? "{}");
}
