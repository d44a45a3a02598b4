import type { RelationDescription } from "../../schema/description.js";
import type { ContractRelation } from "./contract.js";
import { type Entry, entryAt, fieldsAt } from "./entries.js";

/** A contract doesn't name a relation's other side, or say which side of a one-to-one holds the key. */
export function describeRelations(entries: readonly Entry[]): (entry: Entry) => RelationDescription[] {
  const relationsIn = ({ model }: Entry) => Object.entries(model.relations ?? {});
  const family = (entry: Entry) => [
    entry.base ?? entry,
    ...(entry.base ?? entry).variants.map(([, variant]) => variant),
  ];

  const backOf = (own: Entry, relation: ContractRelation, target: Entry) =>
    family(target)
      .flatMap(relationsIn)
      .find(([, other]) => {
        const leadsBack = other !== relation && family(own).some((one) => one === entryAt(entries, other.to));
        return (
          leadsBack &&
          String(sideOf(relation, "near")) === String(sideOf(other, "far")) &&
          String(sideOf(relation, "far")) === String(sideOf(other, "near"))
        );
      })?.[0];

  const throughOf = ({ through }: ContractRelation): RelationDescription["through"] => {
    const join = entries.find(
      ({ model: { storage } }) => storage.table === through?.table && storage.namespaceId === through.namespaceId,
    );
    if (!join || !through) return undefined;
    const [own, other] = [through.parentColumns, through.childColumns].map(
      (columns) =>
        relationsIn(join).find(([, { on }]) => String(on.localFields) === String(fieldsAt(join.model, columns)))?.[0],
    );
    return own && other ? { model: join.name, own, other } : undefined;
  };

  return (entry) =>
    relationsIn(entry).flatMap(([name, relation]): RelationDescription | [] => {
      const target = entryAt(entries, relation.to);
      // It may lie in another contract.
      if (!target) return [];
      const { localFields, targetFields } = relation.on;
      const [back, through] = [backOf(entry, relation, target), throughOf(relation)];
      const list = /:[NM]$/.test(relation.cardinality);
      const isOwning = holdsKey(entry, relation, target);
      if (!isOwning && !back && !through) return [];
      return {
        name,
        type: (target.base ?? target).name,
        variant: target.base && target.name,
        back,
        through,
        list: list || undefined,
        optional: (isOwning ? localFields.some((field) => entry.model.fields[field]?.nullable) : !list) || undefined,
        from: isOwning ? localFields : undefined,
        to: isOwning ? targetFields : undefined,
      };
    });
}

function sideOf({ on, through }: ContractRelation, side: "near" | "far"): readonly string[] {
  if (through) return [through.table, ...(side === "near" ? through.parentColumns : through.childColumns)];
  return side === "near" ? on.localFields : on.targetFields;
}

function holdsKey({ model, table, keys }: Entry, { cardinality, on }: ContractRelation, target: Entry): boolean {
  if (cardinality !== "1:1") return cardinality === "N:1";
  const isKey = (columns?: readonly string[]) => String(fieldsAt(model, columns)) === String(on.localFields);
  const isDeclared = table?.foreignKeys?.some(
    (key) => isKey(key.source.columns) && key.target.tableName === target.model.storage.table,
  );
  // Without a constraint, the side that is referred to is known by its primary key.
  return (
    isDeclared || (String(on.localFields) !== String(keys[0]) && String(on.targetFields) === String(target.keys[0]))
  );
}
