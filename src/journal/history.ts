import type { Difference } from "../ports/journal.js";
import type { Sql } from "../ports/sql.js";

/** What the journal has recorded since a story began. */
export interface History {
  readonly start: bigint;
  /** Whether some writes are recorded only when the position is next asked for. */
  readonly recordsLate: boolean;
  /** Where the journal is now. `db` may be a transaction's. */
  position(db: Sql): Promise<bigint>;
  /** For the schema's tables. `positions` ascend, and the last period lasts until now. */
  differences(positions: readonly bigint[]): Promise<Difference[]>;
}
