import { StoryError } from "../errors.js";
import { CallSite } from "../support/call-site.js";
import { isRecord } from "../support/objects.js";
import { show } from "../support/words.js";
import { check } from "./check.js";
import type { Engine } from "./engine.js";
import { beginStory, closeStage, endStory, outOfOrder, runStory, type StoryRequest } from "./lifecycle.js";
import { checkedOptions } from "./requests.js";
import type { Scope } from "./scope.js";

/** The calls that begin and end stories, and those that concern the whole mother. */
export function storyVerbs(engine: Engine, scope: Scope) {
  const { stage } = engine;
  return {
    story: (work: (story: object) => unknown, options?: unknown) => {
      const site = new CallSite();
      return site.watch(() => {
        if (typeof work !== "function")
          throw new StoryError(`story() takes a function, not ${show(work)}. For a story without one, use begin().`);
        return runStory(stage, stage.placeFor(scope), requestOf(options, site), (inner) =>
          work(engine.handleFor(inner)),
        );
      });
    },

    begin: (options?: unknown) => {
      const site = new CallSite();
      return site.watch(async () => {
        if (stage.prelude) await stage.prelude();
        return engine.handleFor(await beginStory(stage, stage.placeFor(scope), requestOf(options, site)));
      });
    },

    check: () => new CallSite().watch(() => check(engine, scope)),

    extend: (options: unknown) => {
      const { builders } = checkedOptions<{ builders?: unknown }>(
        options,
        ["builders"],
        (message) => new StoryError(`extend(): ${message}`),
      );
      return engine
        .with({ builders: { ...engine.recipes.builders, ...(isRecord(builders) ? builders : {}) } })
        .handleFor(scope);
    },

    close: () => new CallSite().watch(() => closeStage(stage)),

    ...(scope.opening && {
      end: () =>
        new CallSite().watch(() => {
          const fault = scope.state === "open" ? outOfOrder(scope) : scope.hasEnded();
          if (fault) throw fault;
          return endStory(stage, scope);
        }),
      [Symbol.asyncDispose]: () => new CallSite().watch(() => endStory(stage, scope)),
    }),
  };
}

function requestOf(options: unknown, site: CallSite): StoryRequest {
  const { rollback = true } = checkedOptions<{ rollback?: unknown }>(
    options,
    ["rollback"],
    (message) => new StoryError(message),
  );
  if (typeof rollback !== "boolean")
    throw new StoryError(
      `A story's rollback option is true or false, not ${show(rollback)}. Choose the strategy in createMother().`,
    );
  return { title: String(site), keepsRows: !rollback };
}
