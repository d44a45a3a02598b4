import type { Kind } from "../builder/kind.js";
import { BadAttributesError, ObjectNotFoundError } from "../errors.js";
import { findChild } from "../plan/plan.js";
import type { Session } from "../ports/orm.js";
import { plainSession } from "../run/connection.js";
import type { Column, Model, Relation } from "../schema/model.js";
import type { StoredTable } from "../seed/exact/format.js";
import { ExactRows } from "../seed/exact/rows.js";
import { type Caller, runReading } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { isFailure } from "../support/failure.js";
import { assertDefined, type Row } from "../support/objects.js";
import { messageOf, showFields } from "../support/words.js";
import { readText } from "../values/read.js";
import { Masker } from "./mask.js";
import { type MaskOptions, maskChoice } from "./mask-choice.js";
import { type Held, Slice } from "./slice.js";
import { Walk } from "./walk.js";
import { refuseExisting, writeExport } from "./writer.js";

interface ExportRequest extends MaskOptions {
  readonly kind: Kind;
  readonly identifiers: readonly string[];
  /** Primary keys as text, with commas between the parts of one that has several. */
  readonly ids: readonly string[];
  readonly file: string;
  readonly limit: number;
  onProgress(rows: number): void;
}

interface Exported {
  readonly tables: readonly StoredTable[];
  readonly emptied: readonly Relation[];
  isMasked(column: Column): boolean;
}

/** Writes some rows and all that belongs to them to a file. It only reads the database. */
export async function exportRows(caller: Caller, scope: Scope, request: ExportRequest): Promise<Exported> {
  const { catalog, stories } = caller;
  const { kind, file } = request;
  const { model } = kind;
  if (!model) throw new BadAttributesError(`${kind.name} has no model, so it has no rows to export.`);
  refuseExisting(file);
  const isMasked = maskChoice(catalog.kinds, request);
  const keys = request.ids.map((id) => keyOf(model, id));
  await stories.constraints.read(scope.connection.session);
  for (const id of request.identifiers) {
    const { row } = await runReading(caller, scope, (call) => findChild(call, { kind, id })).catch(withoutSpawnAdvice);
    keys.push(model.identityOf(assertDefined(row)));
  }
  const { rulesOf } = stories.constraints;
  return readOnly(caller, plainSession(scope.connection.session), async (session) => {
    const slice = new Slice(new ExactRows(session, stories.dialect, rulesOf), request.limit, request.onProgress);
    const roots = await slice.find(model, keys);
    const missing = keys.find((_, index) => !roots[index]);
    if (missing)
      throw new ObjectNotFoundError(
        `No ${kind.name} has ${showFields(missing)}. Check the id, and the database's URL.`,
      );
    const walk = new Walk(slice, catalog.kinds, roots as Held[]);
    await walk.run();
    const tables = await new Masker(slice.tables, {
      rules: catalog.rules,
      isMasked,
      rulesOf,
      judge: (own, checks, rows) =>
        assertDefined(stories.dialect.rules?.judge)(assertDefined(session.sql), rulesOf(own), checks, rows),
    }).masked();
    writeExport(file, tables, catalog.kinds);
    return { tables, emptied: [...walk.emptied], isMasked };
  });
}

/** One transaction also keeps the rows consistent while the app goes on. */
async function readOnly<T>({ stories }: Caller, outside: Session, work: (session: Session) => Promise<T>): Promise<T> {
  const held = await outside
    .hold()
    .catch((error) => (isFailure(error, "unsupported") ? undefined : Promise.reject(error)));
  const { begin = [], end = [] } = (held && stories.dialect.texts?.readOnly) ?? {};
  const session = held?.inner ?? outside;
  try {
    for (const statement of begin) await session.sql?.execute(statement);
    return await work(session);
  } finally {
    for (const statement of end) await session.sql?.execute(statement).catch(() => {});
    await held?.rollback();
  }
}

function keyOf({ identity, kind }: Model, id: string): Row {
  const parts = identity.length === 1 ? [id] : id.split(",");
  try {
    if (parts.length !== identity.length) throw new Error(`It has ${identity.length} parts, with commas between them.`);
    return Object.fromEntries(identity.map((column, index) => [column.name, readText(column, String(parts[index]))]));
  } catch (cause) {
    throw new BadAttributesError(`${id} is no ${identity.map(({ name }) => name)} of a ${kind}. ${messageOf(cause)}`, {
      cause,
    });
  }
}

function withoutSpawnAdvice(error: unknown): never {
  if (error instanceof ObjectNotFoundError)
    error.message = error.message.replace(/Use spawn .*/, "Check the name, or use --id.");
  throw error;
}
