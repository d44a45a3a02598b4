import { basename } from "node:path";
import type { Kind } from "../builder/kind.js";
import { setUpAdvice } from "../database/failures.js";
import { BadBuilderError } from "../errors.js";
import { didYouMean, messageOf } from "../support/words.js";
import type { CheckResult } from "../types/check.js";
import type { Engine } from "./engine.js";
import { runStory } from "./lifecycle.js";
import { imagineMany, spawnAll } from "./requests.js";
import { runCall } from "./run-call.js";
import type { Scope } from "./scope.js";
import { checking, Uncheckable } from "./uncheckable.js";
import type { Walk } from "./walk.js";

/** Makes every kind, trait and canned child, each in a story of its own. */
export async function checkAll(engine: Engine, own: Scope): Promise<CheckResult[]> {
  const { stage, kinds, canned } = engine;
  const strategy = await stage.rollback.safeStrategy();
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
  const make = (kind: Kind, subject: string, work: (walk: Walk) => Promise<unknown>) =>
    runStory(stage, stage.placeFor(own), { title: `check of ${kind.name}`, keepsRows: false, strategy }, (scope) => {
      checking.add(scope);
      return record(kind.name, subject, () => runCall(engine, scope, "write", work));
    });

  for (const kind of kinds.all()) {
    await make(kind, "imagined", (walk) => imagineMany(walk, kind, 1, undefined, undefined));
    for (const trait of Object.keys(kind.traits))
      await make(kind, `trait ${trait}`, (walk) => imagineMany(walk, kind, 1, undefined, { traits: [trait] }));
    for (const { text } of cannedChildren(engine, kind))
      await make(kind, `"${text}"`, (walk) => spawnAll(walk, [{ kind, id: text }]));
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
  if (first && results.every(({ error }) => setUpAdvice((error as Error | undefined)?.cause))) throw first.error;
  return results;
}

export async function check(engine: Engine, own: Scope): Promise<CheckResult[]> {
  const results = await checkAll(engine, own);
  const failures = results.filter(({ status }) => status === "failed");
  if (failures.length === 0) return results;
  const listed = failures.map(({ kind, subject, reason = "" }) =>
    `${kind} ${subject}: ${reason}`.trim().replaceAll("\n", "\n  "),
  );
  throw new BadBuilderError(`${failures.length} of ${results.length} checks failed:\n\n${listed.join("\n\n")}`, {
    cause: failures,
  });
}

function cannedChildren({ canned }: Engine, kind: Kind) {
  try {
    return [...(canned.ownFile(kind.name)?.children.values() ?? [])];
  } catch {
    // Imagining the kind has reported the file's fault.
    return [];
  }
}
