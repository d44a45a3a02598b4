import type { Installation, JournalStore, SchemaReader, SchemaVersion, Shapes } from "../ports/journal.js";
import type { Patience } from "./patience.js";
import { differingTables, unrecordableTables } from "./shapes.js";
import { unlessRemoved } from "./turn.js";

/** What a change of schema during a story has put out of the undo's reach. */
interface Damage {
  readonly skipped: readonly string[];
  readonly problems: readonly string[];
}

interface Stored {
  readonly stamp: string;
  readonly shapes: Shapes;
  readonly handover: { readonly settings: string; readonly version: string; readonly memo: unknown } | undefined;
}

export const NO_DAMAGE: Damage = { skipped: [], problems: [] };

/** Knows the schema for which the triggers were installed, and notices when it is another. */
export class SchemaWatch {
  readonly installation: Installation;
  /** Of the database's rules, at the last look. */
  rulesVersion = "";
  readonly #store: SchemaReader;
  readonly #patience: Patience;
  #shapes: Shapes = {};
  #version: string | undefined;

  constructor(installation: Installation, store: SchemaReader, patience: Patience) {
    this.installation = installation;
    this.#store = store;
    this.#patience = patience;
  }

  /**
   * Takes over from an earlier process that had the same `settings`, as each test file does from the one before it.
   * Like any other, it notices before its first story whether the schema has changed since.
   */
  static async resume(settings: string, store: JournalStore, patience: Patience): Promise<SchemaWatch | undefined> {
    const text = await patience.read(async () =>
      (await store.hasTurnTable()) ? unlessRemoved(store.storedShapes()) : undefined,
    );
    const { shapes, handover }: Partial<Stored> = JSON.parse(text ?? "{}");
    if (!shapes || handover?.settings !== settings) return undefined;
    const watch = new SchemaWatch(store.resume(handover.memo), store, patience);
    watch.#shapes = shapes;
    watch.#version = handover.version;
    return watch;
  }

  /** The shapes are stored too, for the process that finds a story of ours dead. `settings` allows `resume`. */
  start(settings: string | undefined): Promise<void> {
    return this.#patience.run(async () => {
      const { stamp, memo } = this.installation;
      const version = await this.#readVersion();
      this.#version = version;
      this.#shapes = await this.#store.shapes();
      const handover = settings === undefined ? undefined : { settings, version, memo };
      const text = JSON.stringify({ stamp, shapes: this.#shapes, handover } satisfies Stored);
      if (text !== (await this.#store.storedShapes())) await this.#store.storeShapes(text);
    });
  }

  /** Of the tables, when they were last known to be as they were installed. */
  get version(): string {
    return this.#version ?? "";
  }

  async isUnchanged(): Promise<boolean> {
    return (await this.#changedShapes()) === undefined;
  }

  async damage(): Promise<Damage> {
    const now = await this.#changedShapes();
    if (!now) return NO_DAMAGE;
    const { tables } = this.installation;
    const skipped = unrecordableTables(tables, this.#shapes, now);
    const added = await this.#patience.run(() => this.#store.newTablesWithRows(tables));
    const problems = [
      skipped.length > 0 &&
        `the rows of ${skipped.join(", ")}: the table was rebuilt, altered or dropped during the story, or its triggers were switched off. Make the database anew, and change the schema only between stories.`,
      added.length > 0 &&
        `the rows of ${added.join(", ")}: the table was made during the story, so nothing recorded them. Delete them, and make the table before the story begins.`,
    ];
    return { skipped, problems: problems.filter((problem) => problem !== false) };
  }

  note({ tables, triggers }: SchemaVersion): void {
    this.rulesVersion = `${tables} ${triggers}`;
  }

  /** For an inner story, which installs nothing. */
  async noteRules(): Promise<void> {
    await this.#patience.read(() => unlessRemoved(this.#readVersion()));
  }

  async #readVersion(): Promise<string> {
    const version = await this.#store.schemaVersion();
    this.note(version);
    return version.tables;
  }

  async #changedShapes(): Promise<Shapes | undefined> {
    const version = await this.#patience.read(() => unlessRemoved(this.#readVersion()));
    if (version === this.#version) return undefined;
    const now = await this.#patience.run(() => this.#store.shapes());
    if (differingTables(this.#shapes, now).length > 0) return now;
    this.#version = version;
    return undefined;
  }
}
