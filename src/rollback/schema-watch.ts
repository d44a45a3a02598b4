import type { Dialect, Installation } from "./dialect.js";
import type { Patience } from "./patience.js";
import { differingTables, type Shapes, unrecordableTables } from "./shapes.js";
import { unlessRemoved } from "./turn.js";

/** What a change of schema during a story has put out of the undo's reach. */
interface Damage {
  readonly skipped: readonly string[];
  readonly problems: readonly string[];
}

const NONE: Damage = { skipped: [], problems: [] };

/** Knows the schema for which the triggers were installed, and notices when it is another. */
export class SchemaWatch {
  readonly installation: Installation;
  readonly #dialect: Dialect;
  readonly #patience: Patience;
  #shapes: Shapes = {};
  #version: string | undefined;

  constructor(installation: Installation, dialect: Dialect, patience: Patience) {
    this.installation = installation;
    this.#dialect = dialect;
    this.#patience = patience;
  }

  /** The shapes are stored too, for the process that finds a story of ours dead. */
  start(): Promise<void> {
    return this.#patience.run(async () => {
      this.#version = await this.#dialect.schemaVersion();
      this.#shapes = await this.#dialect.shapes();
      const text = JSON.stringify({ stamp: this.installation.stamp, shapes: this.#shapes });
      if (text !== (await this.#dialect.storedShapes())) await this.#dialect.storeShapes(text);
    });
  }

  async isUnchanged(): Promise<boolean> {
    return (await this.#changedShapes()) === undefined;
  }

  async damage(): Promise<Damage> {
    const now = await this.#changedShapes();
    if (!now) return NONE;
    const { tables } = this.installation;
    const skipped = unrecordableTables(tables, this.#shapes, now);
    const added = await this.#patience.run(() => this.#dialect.newTablesWithRows(tables));
    const problems = [
      skipped.length > 0 &&
        `the rows of ${skipped.join(", ")}: the table was rebuilt, altered or dropped during the story, or its triggers were switched off. Make the database anew, and change the schema only between stories.`,
      added.length > 0 &&
        `the rows of ${added.join(", ")}: the table was made during the story, so nothing recorded them. Delete them, and make the table before the story begins.`,
    ];
    return { skipped, problems: problems.filter((problem) => problem !== false) };
  }

  async #changedShapes(): Promise<Shapes | undefined> {
    const version = await this.#patience.read(() => unlessRemoved(this.#dialect.schemaVersion()));
    if (version === this.#version) return undefined;
    const now = await this.#patience.run(() => this.#dialect.shapes());
    if (differingTables(this.#shapes, now).length > 0) return now;
    this.#version = version;
    return undefined;
  }
}
