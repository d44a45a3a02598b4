import { basename } from "node:path";
import type { Catalog } from "../builder/catalog.js";
import type { Kind } from "../builder/kind.js";
import { BadBuilderError } from "../errors.js";
import type { Request } from "../plan/request.js";
import { runCall } from "../story/call.js";
import { runStory } from "../story/lifecycle.js";
import type { Scope } from "../story/scope.js";
import { setUpAdvice } from "../support/failure.js";
import { didYouMean, messageOf } from "../support/words.js";
import type { CheckResult } from "../types/check.js";
import type { MotherCore } from "./core.js";
import { referenceHint } from "./reference-hints.js";

/** `check` must leave nothing behind, so it passes over what it couldn't undo. */
class Uncheckable extends Error {}

function refuseUncheckable({ name, save, destroy, model }: Kind, { connection }: Scope): void {
  if (!save || destroy || (model && !connection.isPrivate)) return;
  throw new Uncheckable(
    `what the ${name} builder's save writes might not be undone. Give it a destroy${model ? ", or check a disposable database" : ""}.`,
  );
}

/** Makes every kind, trait and canned child, each in a story of its own. */
export async function checkAll(core: MotherCore, own: Scope): Promise<CheckResult[]> {
  const { stories, catalog } = core;
  const { kinds, canned } = catalog;
  const strategy = await stories.rollback.safeStrategy();
  const results: CheckResult[] = [];
  const record = async (kind: string, subject: string, work: () => unknown) => {
    try {
      await work();
      results.push({ kind, subject, status: "passed" });
    } catch (error) {
      results.push({
        kind,
        subject,
        status: error instanceof Uncheckable ? "skipped" : "failed",
        reason: messageOf(error),
        error,
      });
    }
  };
  const make = (kind: Kind, subject: string, call: Request) =>
    runStory(
      stories,
      stories.placeFor(own),
      { title: `check of ${kind.name}`, keepsRows: false, strategy },
      (scope) => {
        scope.vet = (made) => refuseUncheckable(made, scope);
        return record(kind.name, subject, () => runCall(core, scope, call));
      },
    );

  for (const kind of kinds.all()) {
    await make(kind, "imagined", { verb: "imagine", kind, each: [undefined] });
    const imagined = results.at(-1);
    const hint =
      imagined?.status === "passed" &&
      (await referenceHint(kind, stories.placeFor(own).scope.connection.session.store));
    if (imagined && hint) results.splice(-1, 1, { ...imagined, hint });
    for (const trait of Object.keys(kind.traits))
      await make(kind, `trait ${trait}`, { verb: "imagine", kind, each: [undefined], traits: [trait] });
    for (const { text } of cannedChildren(catalog, kind))
      await make(kind, `"${text}"`, { verb: "spawn", wanted: [{ kind, id: text }] });
  }
  for (const file of canned.folder.strays()) {
    results.push({
      kind: "",
      subject: file,
      status: "failed",
      reason: `No kind reads ${file}.${didYouMean(basename(file).replace(/\.\w+$/, ""), kinds.names)} Rename or move the file.`,
    });
  }
  // A database that is down, or was never migrated, is one fault and not one for each kind.
  const [first] = results;
  if (first && results.every(({ error }) => setUpAdvice(error))) throw first.error;
  return results;
}

export async function check(core: MotherCore, own: Scope): Promise<CheckResult[]> {
  const results = await checkAll(core, own);
  const failures = results.filter(({ status }) => status === "failed");
  if (failures.length === 0) return results;
  const listed = failures.map(({ kind, subject, reason = "" }) =>
    `${kind} ${subject}: ${reason}`.trim().replaceAll("\n", "\n  "),
  );
  throw new BadBuilderError(`${failures.length} of ${results.length} checks failed:\n\n${listed.join("\n\n")}`, {
    cause: failures,
  });
}

function cannedChildren({ canned }: Catalog, kind: Kind) {
  try {
    return [...(canned.ownFile(kind.name)?.children.values() ?? [])];
  } catch {
    // Imagining the kind has reported the file's fault.
    return [];
  }
}
