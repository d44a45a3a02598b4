import type { Kind } from "../builder/kind.js";
import type { Scope } from "./scope.js";

/** `check` must leave nothing behind, so it passes over what it couldn't undo. */
export class Uncheckable extends Error {}

export const checking = new WeakSet<Scope>();

export function refuseUncheckable(scope: Scope, { name, save, destroy, model }: Kind): void {
  if (!save || destroy || !checking.has(scope) || (model && !scope.connection.isPrivate)) return;
  throw new Uncheckable(
    `what the ${name} builder's save writes might not be undone. Give it a destroy${model ? ", or check a disposable database" : ""}.`,
  );
}
