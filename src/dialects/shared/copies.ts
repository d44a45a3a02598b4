import { StoryError } from "../../errors.js";
import type { CopyTools, Marker } from "../../ports/copies.js";
import type { Sql } from "../../ports/sql.js";
import { copyName } from "../../support/copy-name.js";
import { Failure, type KindOf } from "../../support/failure.js";
import type { Row } from "../../support/objects.js";
import { urlWithoutPassword } from "../../support/passwords.js";
import { messageOf } from "../../support/words.js";

export function readMarker(text: unknown): Marker | undefined {
  try {
    const marker = JSON.parse(String(text));
    return marker.copiedBy === "prisma-mother" && marker.owner ? marker : undefined;
  } catch {
    return undefined;
  }
}

export function databaseOf(url: string): string {
  return decodeURIComponent(new URL(url).pathname.slice(1));
}

export function withDatabase(url: string, database: string): string {
  const changed = new URL(url);
  changed.pathname = `/${database}`;
  return changed.href;
}

/** The part of a copier that is the same for every server. */
export abstract class ServerCopier {
  constructor(
    protected readonly source: string,
    protected readonly tools: CopyTools,
  ) {
    // An unescaped #, / or ? ends the host early, and the rest of the password would be taken for something else.
    const endsEarly = () =>
      /^[^/]*\/\/[^@/?#]*:[^@]*@/.test(source) && new URL(source).username === "" && !/[?&]\w+=[^&]*@/.test(source);
    if (!URL.canParse(source) || endsEarly())
      throw new StoryError(
        `${urlWithoutPassword(source)} is not a valid URL. In a password, write # as %23, / as %2F and ? as %3F.`,
      );
  }

  locationOf(url: string): string {
    return databaseOf(url);
  }

  urlOf(run: string, label: string): string {
    return withDatabase(this.source, copyName(databaseOf(this.source), run, label));
  }

  abstract copy(from: string, marker: Marker, label: string, isOurs: boolean): Promise<void>;

  abstract drop(name: string): Promise<void>;

  async restore(from: string, marker: Marker, label: string): Promise<void> {
    await this.drop(databaseOf(this.urlOf(marker.run, label)));
    await this.copy(from, marker, label, true);
  }

  protected driver<T>(name: string): T {
    const driver = this.tools.findDriver<T>(name);
    if (driver) return driver;
    throw new StoryError(`Copying the database needs its driver. Run \`npm install --save-dev ${name}\`.`);
  }
}

type Run = (text: string, values: unknown[]) => Promise<{ rows: Row[]; count: number }>;

/** On one connection of a driver, whose errors have the database's code as `errno` or `code`. */
export function sqlOver(run: Run, kindOf: KindOf): Sql {
  const answer = (text: string, values: unknown[]) =>
    run(text, values).catch((error) => {
      const reason = error.text ?? messageOf(error);
      throw new Failure(kindOf(String(error.errno ?? error.code), reason) ?? "other", reason, error);
    });
  const db: Sql = {
    query: async <T>(text: string, ...values: unknown[]) => (await answer(text, values)).rows as T[],
    execute: async (text, ...values) => (await answer(text, values)).count,
    async hold() {
      const end = (text: string) => async () => void (await db.execute(text));
      await db.execute("BEGIN");
      return { inner: db, commit: end("COMMIT"), rollback: end("ROLLBACK") };
    },
  };
  return db;
}
