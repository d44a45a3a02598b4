import { BadAttributesError } from "../errors.js";
import { notice } from "../support/words.js";

/** YAML with aliases and merge keys resolved, and every scalar still its source text. */
export type Tree = Scalar | List | Mapping;

interface Located {
  /** `file:line:column` */
  readonly at: string;
}

export interface Scalar extends Located {
  readonly type: "scalar";
  readonly text: string;
  /** Unquoted and untagged, so that `null` means no value. */
  readonly plain: boolean;
  readonly binary: boolean;
  /** Unquoted over several lines, which is how a list reads whose dashes were forgotten. */
  readonly folded: boolean;
  /** Data, in which `$NAME` is no placeholder. */
  readonly literal?: boolean;
}

export interface List extends Located {
  readonly type: "list";
  readonly items: readonly Tree[];
}

export interface Mapping extends Located {
  readonly type: "mapping";
  readonly entries: readonly Entry[];
}

export interface Entry extends Located {
  readonly key: string;
  readonly value: Tree;
  /** Came through `<<`, and so gives way to the mapping's own entries. */
  readonly merged?: boolean;
  /** For a table's cell that can't be read. It is thrown with the faults of the others. */
  readonly error?: BadAttributesError;
}

export const FORGOTTEN_DASHES =
  "YAML reads these lines as one text. If they are a list, start each with a dash and a space.";

/** Reports text that may have been meant as a list. */
export function doubtFolded(tree: Tree): void {
  if (tree.type === "scalar" && tree.folded)
    notice(`${tree.at}: ${FORGOTTEN_DASHES} If not, put quotes around the text.`);
}

export function isNull(tree: Tree): boolean {
  return tree.type === "scalar" && tree.plain && /^(|~|null|Null|NULL)$/.test(tree.text);
}

export function fault({ at }: Located, path: readonly string[], problem: string, cause?: unknown): BadAttributesError {
  return new BadAttributesError(
    `${at}: ${path.length > 0 ? `${path.join(".")}: ` : ""}${problem}`,
    cause ? { cause } : undefined,
  );
}

export function brokenEntry(error: unknown, at: string): Entry {
  if (!(error instanceof BadAttributesError)) throw error;
  return { at, key: "", error, value: { type: "list", at, items: [] } };
}

/** A mapping's entries; an empty value has none. */
export function entriesOf(tree: Tree, path: readonly string[], expected: string): readonly Entry[] {
  if (tree.type === "mapping") return tree.entries;
  if (isNull(tree)) return [];
  throw fault(tree, path, `expected ${expected}, but found ${tree.type === "list" ? "a list" : "text"}.`);
}
