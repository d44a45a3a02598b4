import { throwAll } from "../attributes/faults.js";
import { fault } from "../attributes/tree.js";
import { findExactly } from "../plan/find/row-index.js";
import { type Caller, runReading } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { isScript } from "../story/script.js";
import { showFields } from "../support/words.js";
import { contentsOf, type SeedPart } from "./seed.js";

/** Reports each foreign key that is sure to lead nowhere. A scenario may make any row. */
export async function refuseStrayKeys(caller: Caller, scope: Scope, parts: readonly SeedPart[]): Promise<void> {
  if (parts.some(isScript)) return;
  const { items, exported } = contentsOf(parts);
  // A row that is listed without its id may still get the one that is asked for.
  const mayBeMade = new Set([
    ...exported.map(({ model }) => model),
    ...items.flatMap(({ kind: { model }, attributes = {} }) =>
      model?.identity.every(({ name }) => name in attributes) ? [] : model,
    ),
  ]);
  const strays = parts.flatMap((part) => ("directory" in part ? part.directory.strays : []));
  const sought = strays.filter(({ model }) => !mayBeMade.has(model));
  const found = sought.length > 0 ? await runReading(caller, scope, () => findExactly(sought)) : [];
  throwAll(
    sought
      .filter((_, index) => found[index]?.length === 0)
      .map((one) =>
        fault(one, [], `no ${one.model.kind} has ${showFields(one.key)}, in the files or in the database.`),
      ),
  );
}
