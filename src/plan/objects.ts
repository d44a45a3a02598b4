import type { Kind } from "../builder/kind.js";
import { RowCell } from "./cell.js";
import type { Characters } from "./characters.js";
import type { Dependents } from "./dependents.js";
import type { Draft } from "./draft.js";
import type { Drafter } from "./drafter.js";
import type { Finder } from "./finder.js";
import { haveOneKey } from "./key.js";
import { type Link, Node } from "./node.js";
import type { Outbox } from "./outbox.js";
import { isEmpty, NO_OVERRIDES, type ObjectSource, type Overrides } from "./overrides.js";
import type { Parents } from "./parents.js";
import type { Plan } from "./round.js";
import type { RowIndex } from "./row-index.js";
import type { Saver } from "./saver.js";
import { sharedValues } from "./shared-columns.js";
import { rememberRow, type StoryState } from "./story-state.js";
import type { Updater } from "./updater.js";

interface Parts {
  readonly state: StoryState;
  readonly rows: RowIndex;
  readonly outbox: Outbox;
  readonly finder: Finder;
  readonly characters: Characters;
  readonly drafter: Drafter;
  readonly parents: Parents;
  readonly saver: Saver;
  readonly updater: Updater;
  readonly dependents: Dependents;
  readonly notices: Set<string>;
}

/** Plans one object after another, in the order that single calls would make them. */
export class ObjectPlanner implements ObjectSource {
  constructor(private readonly parts: Parts) {}

  *child(node: Node, overrides: Overrides = NO_OVERRIDES): Plan<Node> {
    const { rows, finder, characters, updater } = this.parts;
    if (node.state === "open") return node;
    if (node.state === "planned" && rows.isStale(node.cell)) yield* this.#reopenIfGone(node);
    const isFirstMeeting = node.state === "named";
    if (isFirstMeeting) {
      if (!finder.isLookedFor(node)) yield* finder.findWithSiblings([node]);
      node.state = "open";
    }
    for (const [slot, sibling] of node.siblings) {
      if (sibling.state === "named") sibling.askedBy ??= { node, field: slot, optional: false };
      const shared = node.isAssured || sibling.isAssured ? undefined : sharedValues(node, slot, overrides);
      node.siblings.set(slot, yield* this.child(sibling, shared && { ...NO_OVERRIDES, shared }));
    }
    if (isFirstMeeting) yield* finder.identify(node);
    // In a cycle, it may be another name for a child further up that is still being planned.
    const namesake =
      node.askedBy && !node.isAssured && node.chain.find((other) => other !== node && haveOneKey(other, node));
    if (namesake) {
      node.state = "named";
      return namesake;
    }
    if (!isEmpty(overrides)) yield* updater.refuseOtherSiblings(node, overrides);
    if (isFirstMeeting && !node.isAssured) yield* this.#make(node, overrides);
    else {
      if (isFirstMeeting) this.#accept(node);
      if (!isEmpty(overrides)) yield* this.#update(node, overrides);
    }
    characters.setCurrent(node);
    return node;
  }

  /** Takes a child that was found, and those of its siblings that were, without making any. */
  found(node: Node): Node {
    for (const [field, sibling] of node.siblings) {
      if (!sibling.row || sibling.state !== "named") continue;
      sibling.askedBy ??= { node, field, optional: false };
      this.found(sibling);
    }
    this.#accept(node);
    this.parts.characters.setCurrent(node);
    return node;
  }

  *imagine(kind: Kind, overrides: Overrides = NO_OVERRIDES, askedBy?: Link): Plan<Node> {
    const node = new Node(this.parts.characters.cast(kind));
    node.askedBy = askedBy;
    yield* this.#make(node, overrides);
    this.parts.characters.setCurrent(node);
    return node;
  }

  /** Gives a new object its draft and its parents, and doesn't save it. */
  *prepare(node: Node, overrides: Overrides): Plan<Draft> {
    node.state = "open";
    const draft = this.parts.drafter.start(node, overrides);
    if (overrides.link) node.parents.set(overrides.link.relation, overrides.link.parent);
    for (const [relation, sibling] of node.slotParents) node.parents.set(relation, sibling);
    yield* this.parts.parents.resolve(node, draft);
    return draft;
  }

  #accept(node: Node): void {
    const { state, outbox } = this.parts;
    node.state = "planned";
    node.outcome = "found";
    if (node.row) rememberRow(state, node);
    else outbox.later([node], () => rememberRow(state, node));
  }

  *#make(node: Node, overrides: Overrides): Plan<void> {
    const { saver, characters, dependents } = this.parts;
    const draft = yield* this.prepare(node, overrides);
    node.state = "planned";
    yield* saver.save(node, draft);
    characters.setCurrent(node);
    if (node.outcome === "found") return yield* this.#update(node, overrides);
    yield* dependents.resolve(node, draft, false);
    yield* saver.runAfterHooks(node, draft);
    if (node.name && node.isAssured) node.kind.refuseMisspeltSlot();
  }

  *#update(node: Node, overrides: Overrides): Plan<void> {
    const { outbox, drafter, updater, dependents, notices } = this.parts;
    yield* outbox.flush();
    const draft = drafter.startUpdate(node, overrides);
    yield* updater.apply(node, draft);
    yield* dependents.resolve(node, draft, true);
    for (const input in overrides.attributes) {
      if (input in node.kind.transient && overrides.attributes[input] !== undefined && !draft.fieldsRead.has(input))
        notices.add(
          `${node.label} exists, so its transient input ${input} had no effect. Pass it where the child is first spawned, or pass the attributes that it stands for.`,
        );
    }
  }

  /** A hook may have changed or deleted a child that the call met earlier. */
  *#reopenIfGone(node: Node): Plan<void> {
    const fresh = new RowCell(node.kind.model, node.row);
    yield* this.parts.rows.refresh([fresh]);
    if (fresh.row) Object.assign(node.cell, { row: fresh.row, factsVersion: this.parts.rows.factsVersion });
    else if (node.name) {
      Object.assign(node, { state: "named", cell: new RowCell(node.kind.model), outcome: undefined, draft: undefined });
      node.parents.clear();
    }
  }
}
