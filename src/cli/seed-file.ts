import { Mention } from "../attributes/fields.js";
import { entriesOf, fault, isNull, type Tree } from "../attributes/tree.js";
import { readYamlFile } from "../attributes/yaml-file.js";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import { BadChildIdentifierError } from "../errors.js";
import { readBatchKey } from "../mother/batch.js";
import type { Wanted } from "../plan/request.js";

/** A YAML file in the batch form of `spawn`. */
export function readSeedFile({ kinds, canned }: Catalog, path: string): Wanted[] {
  return entriesOf(readYamlFile(path), [], "kinds, such as `users:`, each with its children below it").flatMap(
    (entry): Wanted[] => {
      const { key, value } = entry;
      const { kind, many } = located(entry, [key], () => readBatchKey(key, kinds));
      if (isNull(value)) return [];
      if (value.type === "mapping" && (many || !isSlots(kind, value))) {
        const defaults = value.entries.find((child) => child.key === "DEFAULTS");
        if (defaults)
          throw fault(
            defaults,
            [key, defaults.key],
            `a seed file has no DEFAULTS. Move them to the ${kind.name} attribute file.`,
          );
        return value.entries.map((child) => ({
          kind,
          id: new Mention(child.key, child.at, [key, child.key]),
          attributes: canned.fields.read(kind, child.value, [key, child.key]).values,
        }));
      }
      if (value.type === "list")
        return value.items.map((item, index) => ({ kind, id: identifierOf(kind, item, [key, String(index)]) }));
      return [{ kind, id: identifierOf(kind, value, [key]) }];
    },
  );
}

function identifierOf(kind: Kind, tree: Tree, path: readonly string[]): unknown {
  if (tree.type === "scalar") return new Mention(tree.text, tree.at, path);
  if (tree.type === "mapping" && isSlots(kind, tree)) {
    return Object.fromEntries(
      tree.entries.map(({ key, value }) => {
        const sibling = kind.slots.find(({ name }) => name === key)?.sibling;
        if (value.type === "scalar") return [key, value.text];
        if (sibling) return [key, identifierOf(sibling, value, [...path, key])];
        throw fault(value, [...path, key], "this slot takes text. Put quotes around it.");
      }),
    );
  }
  throw fault(
    tree,
    path,
    `expected the identifier of a ${kind.name}. To give attributes, write \`identifier:\` lines without dashes, each with its attributes below it.`,
  );
}

function isSlots({ template }: Kind, tree: Tree): boolean {
  return (
    tree.type === "mapping" &&
    tree.entries.length === template?.slots.length &&
    tree.entries.every(({ key }) => template.slots.includes(key))
  );
}

function located<T>(place: { readonly at: string }, path: readonly string[], read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof BadChildIdentifierError ? fault(place, path, error.message, error) : error;
  }
}
