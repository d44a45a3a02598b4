import { BadBuilderError } from "../errors.js";
import type { Wanted } from "../plan/batch.js";
import type { Node } from "../plan/node.js";
import { toResult } from "../plan/result.js";
import type { Strategy } from "../rollback/checkpoint.js";
import type { Row } from "../support/objects.js";
import { show } from "../support/words.js";
import type { CheckResult } from "../types/check.js";
import type { Call, Mode } from "./call.js";
import { checkAll } from "./check.js";
import type { Engine } from "./engine.js";
import { beginStory, closeStage, endStory } from "./lifecycle.js";
import { storyReport } from "./report.js";
import { spawnAll } from "./requests.js";
import { runCall } from "./run-call.js";
import type { Scope } from "./scope.js";

// Registered, because a runner or the command may hold another copy of this package than the mother's.
export const INTERNALS = Symbol.for("prisma-mother.internals");

/** What the command and the runners' fixtures need from a mother or a story, beyond its public calls. */
export class Internals {
  readonly engine: Engine;
  readonly scope: Scope;

  constructor(engine: Engine, scope: Scope) {
    this.engine = engine;
    this.scope = scope;
  }

  get handle(): object {
    return this.engine.handleFor(this.scope);
  }

  /** The innermost story that calls on this one would join. */
  get innermost(): Scope {
    return this.engine.stage.placeFor(this.scope).scope;
  }

  async begin(title: string, strategy?: Strategy): Promise<Internals> {
    const { stage } = this.engine;
    return new Internals(
      this.engine,
      await beginStory(stage, stage.placeFor(this.scope), { title, keepsRows: false, strategy }),
    );
  }

  end(keepsRows = false): Promise<void> {
    return endStory(this.engine.stage, this.scope, keepsRows);
  }

  spawn(
    wanted: (call: Call) => readonly Wanted[],
    mode: Mode = "write",
  ): Promise<{ nodes: Node[]; objects: Row[]; call: Call }> {
    return runCall(this.engine, this.scope, mode, async (walk) => {
      const nodes = await spawnAll(walk, wanted(walk.call));
      return { nodes, objects: nodes.map((node) => toResult(node)), call: walk.call };
    });
  }

  check(): Promise<CheckResult[]> {
    return checkAll(this.engine, this.scope);
  }

  close(): Promise<void> {
    return closeStage(this.engine.stage);
  }

  report(): Promise<string> {
    return storyReport(this.scope);
  }
}

export function findInternals(handle: unknown): Internals | undefined {
  return (handle as { [INTERNALS]?: Internals } | undefined)?.[INTERNALS];
}

export function internalsOf(mother: unknown): Internals {
  const internals = findInternals(mother);
  if (internals) return internals;
  throw new BadBuilderError(`A mother is needed here, not ${show(mother)}. Pass what createMother() returned.`);
}
