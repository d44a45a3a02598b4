import { randomUUID } from "node:crypto";
import { isContention } from "../database/failures.js";
import { isAlive, type Owner, thisOwner } from "../support/owner.js";
import type { Dialect, Installation } from "./dialect.js";

interface Holder extends Owner {
  readonly title: string;
  /** Its undo failed, so the next story may try again although the process lives. */
  readonly abandoned?: boolean;
}

export interface TurnRow {
  readonly token: string | null;
  readonly holder: string | null;
  readonly installed: string | null;
}

/** The one row through which processes take turns. Every change is a compare-and-swap. */
export class TurnTable {
  readonly #dialect: Dialect;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  /** Nothing while the table isn't there, or another process is making or removing it. */
  async read(): Promise<TurnRow | undefined> {
    if (!(await this.#dialect.hasTurnTable())) return undefined;
    const rows = await this.#unlessRemoved(() =>
      this.#dialect.turnQuery<TurnRow>("SELECT token, holder, installed FROM $turn WHERE id = 1"),
    );
    return rows?.[0];
  }

  /** The new token, if the turn was free and, where one is given, the installation still stands. */
  async claim(title: string, installation?: Installation): Promise<string | undefined> {
    const token = randomUUID();
    const [condition, ...values] = installation
      ? [`token IS NULL AND installed = ? AND ${installation.witness}`, installation.stamp]
      : ["token IS NULL"];
    return (await this.#unlessRemoved(() =>
      this.#dialect.turnUpdate("token = ?, holder = ?", condition, token, holderText(title), ...values),
    ))
      ? token
      : undefined;
  }

  /** The token stays, so that the journal can be undone even if this process dies too. */
  async takeOver(dead: TurnRow, title: string): Promise<boolean> {
    return (
      (await this.#unlessRemoved(() =>
        this.#dialect.turnUpdate("holder = ?", "token = ? AND holder = ?", holderText(title), dead.token, dead.holder),
      )) ?? false
    );
  }

  async abandon(token: string, title: string): Promise<void> {
    await this.#dialect.turnUpdate("holder = ?", "token = ?", holderText(title, true), token);
  }

  async stamp(token: string, stamp: string): Promise<void> {
    await this.#dialect.turnUpdate("installed = ?", "token = ?", stamp, token);
  }

  async isDead(holder: Holder): Promise<boolean> {
    const alive = isAlive(holder);
    return holder.abandoned === true || alive === false || (alive === undefined && (await this.#dialect.isSilent()));
  }

  async #unlessRemoved<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (isContention(error) || isMissingObject(error)) return undefined;
      throw error;
    }
  }
}

function isMissingObject(error: unknown): boolean {
  return /no such table|does not exist|doesn't exist|could not open relation/.test(
    String((error as Error | undefined)?.message),
  );
}

export function holderOf({ holder }: TurnRow): Holder {
  return JSON.parse(holder ?? "{}");
}

function holderText(title: string, abandoned?: boolean): string {
  return JSON.stringify({ ...thisOwner(), title: title.slice(0, 300), abandoned, nonce: randomUUID() });
}
