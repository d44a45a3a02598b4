import { listChanges } from "../changes/list.js";
import { BadBuilderError, StoryError } from "../errors.js";
import { beginStory, closeStories, endStory, outOfOrder, runStory, type StoryRequest } from "../story/lifecycle.js";
import type { Scope } from "../story/scope.js";
import { CallSite } from "../support/call-site.js";
import { isRecordOrModule } from "../support/objects.js";
import { checkedOptions } from "../support/options.js";
import { show } from "../support/words.js";
import { check } from "./check.js";
import type { MotherCore } from "./core.js";

/** The calls that begin and end stories, and those that concern the whole mother. */
export function storyVerbs(core: MotherCore, scope: Scope) {
  const { stories } = core;
  return {
    story: (work: (story: object) => unknown, options?: unknown) => {
      const site = new CallSite();
      return site.watch(() => {
        if (typeof work !== "function")
          throw new StoryError(`story() takes a function, not ${show(work)}. For a story without one, use begin().`);
        return runStory(stories, stories.placeFor(scope), requestOf(options, site), (inner) =>
          work(core.handleFor(inner)),
        );
      });
    },

    begin: (options?: unknown) => {
      const site = new CallSite();
      return site.watch(async () => {
        if (stories.prelude) await stories.prelude();
        return core.handleFor(await beginStory(stories, stories.placeFor(scope), requestOf(options, site)));
      });
    },

    changes: (...args: unknown[]) =>
      new CallSite().watch(() => listChanges(core, scope.opening ? scope : stories.placeFor(scope).scope, ...args)),

    check: () => new CallSite().watch(() => check(core, scope)),

    extend: (options: unknown) => {
      const { builders } = checkedOptions<{ builders?: unknown }>(
        options,
        ["builders"],
        (message) => new StoryError(`extend(): ${message}`),
      );
      if (builders !== undefined && !isRecordOrModule(builders))
        throw new BadBuilderError(
          `extend(): builders must be an object of builders by kind, not ${show(builders)}. If it comes from loadBuilders(), await it.`,
        );
      return core.with({ builders: { ...core.catalog.recipes.builders, ...builders } }).handleFor(scope);
    },

    close: () => new CallSite().watch(() => closeStories(stories)),

    ...(scope.opening && {
      end: () =>
        new CallSite().watch(() => {
          const fault = scope.status === "open" ? outOfOrder(scope) : scope.hasEnded();
          if (fault) throw fault;
          return endStory(stories, scope);
        }),
      [Symbol.asyncDispose]: () => new CallSite().watch(() => endStory(stories, scope)),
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
