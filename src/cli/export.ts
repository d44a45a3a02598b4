import { exportRows } from "../export/export.js";
import type { Internals } from "../mother/internals.js";
import { table } from "../support/table.js";
import { counted } from "../support/words.js";
import { print, UsageError } from "./output.js";
import { progressLine } from "./progress.js";

export const ROW_LIMIT = 50_000;

interface Flags {
  readonly id?: readonly string[];
  readonly out?: string;
  readonly keep?: readonly string[];
  readonly mask?: readonly string[];
  readonly "no-mask"?: boolean;
  readonly limit?: string;
}

export async function exportCommand(mother: () => Promise<Internals>, operands: readonly string[], flags: Flags) {
  const [name, ...identifiers] = operands;
  const { id: ids = [], limit = String(ROW_LIMIT) } = flags;
  if (name === undefined || identifiers.length + ids.length === 0)
    throw new UsageError("Give a kind and a name, as in `mother export project Acme`, or `--id` in place of the name.");
  if (!/^[1-9]\d*$/.test(limit)) throw new UsageError(`--limit takes a number of rows, not "${limit}".`);
  const { core, scope } = await mother();
  const kind = core.catalog.kinds.get(name);
  const file = flags.out ?? `${kind.name}.yml`;
  const [keep = [], mask = []] = [flags.keep, flags.mask].map((lists) => lists?.flatMap((list) => list.split(/ *, */)));
  const showProgress = progressLine();
  const { tables, emptied, isMasked } = await exportRows(core, scope, {
    ...{ kind, identifiers, ids, file, keep, mask, masks: !flags["no-mask"], limit: Number(limit) },
    onProgress: (rows) => showProgress(`Exporting: ${counted(rows, "row")} read`),
  }).finally(() => showProgress(""));

  const lines = tables.map(({ model, rows }) => {
    const kept = [...model.columns.values()].filter((column) => !isMasked(column)).map((column) => column.name);
    return [model.kind, rows.length, kept.join(", ")];
  });
  print(table([["kind", "rows", "kept as they are"], ...lines]));
  if (emptied.length > 0)
    print(
      `\nLeft empty where they lead out of the export: ${emptied.map((one) => `${one.model.kind}.${one.name}`).join(", ")}`,
    );
  const total = counted(
    tables.reduce((sum, { rows }) => sum + rows.length, 0),
    "row",
  );
  print(`\nWrote ${total} to ${file}. Kept values, such as numbers and dates, can still identify people.`);
}
