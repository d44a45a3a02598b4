import { BadBuilderError } from "../errors.js";
import type { Node } from "../plan/node.js";
import type { Report } from "../plan/request.js";
import type { Observer } from "../story/open-stories.js";
import type { Scope } from "../story/scope.js";
import { assertDefined } from "../support/objects.js";
import { checkedOptions } from "../support/options.js";
import { didYouMean, notice, showFields } from "../support/words.js";
import type { LogEntry, LogEvent, LogOption } from "../types/log.js";
import { Profile } from "./profile.js";

const EVENTS: readonly LogEvent[] = ["found", "made", "updated", "reused", "undone"];

type Watcher = (report: Report) => void;
type Filter = Extract<LogOption, { to?: unknown }>;

/** Tells what calls and stories did, as the `log` option asks. */
export class Log implements Observer {
  readonly #filter: Filter | undefined;
  readonly #profile: Profile | undefined;
  #watcher: Watcher | undefined;

  constructor(option: LogOption | undefined, kinds: readonly string[]) {
    if (option === "profile") this.#profile = new Profile();
    else if (option === true) this.#filter = {};
    else if (typeof option === "function") this.#filter = { to: option };
    else if (option)
      this.#filter = checkedOptions<Filter>(
        option,
        ["kinds", "events", "to"],
        (message) => new BadBuilderError(`log: ${message}`),
      );
    for (const [names, known] of [
      [this.#filter?.kinds, kinds],
      [this.#filter?.events, EVENTS],
    ] as const) {
      const stray = names?.find((name) => !known.includes(name as never));
      if (stray)
        throw new BadBuilderError(
          `The log option names "${stray}", which it can't filter by.${didYouMean(stray, known)}`,
        );
    }
  }

  /** For the command's counts, whatever the option says. */
  watch(watcher: Watcher | undefined): void {
    this.#watcher = watcher;
  }

  called(report: Report, milliseconds: number, isNested: boolean): void {
    this.#profile?.add(report, milliseconds, isNested);
    this.#watcher?.(report);
    if (!this.#filter) return;
    for (const node of report.met) this.#tell(assertDefined(node.outcome), node, reasonFor(node));
    for (const { parent, node, field, agreesWith } of report.reuses) {
      const why = agreesWith ? `to agree with ${agreesWith}` : "the current one";
      this.#tell("reused", parent, `${why}, as the ${field} of ${node.label}`);
    }
  }

  get hearsOfUndoing(): boolean {
    return this.#filter !== undefined && this.#filter.events?.includes("undone") !== false;
  }

  undone({ objects, opening }: Scope): void {
    if (!this.#filter) return;
    for (const node of objects.toReversed())
      if (node.outcome !== "found") this.#tell("undone", node, `the story "${opening?.title}" ended`);
  }

  close(): void {
    this.#profile?.print();
  }

  #tell(event: LogEvent, node: Node, why: string): void {
    const { kinds, events, to = ({ message }: LogEntry) => notice(message) } = assertDefined(this.#filter);
    if (events?.includes(event) === false || kinds?.some((kind) => node.kind.lineage.includes(kind)) === false) return;
    to({
      event,
      kind: node.kind.name,
      identifier: node.name?.text,
      why,
      message: `${event} ${describe(node)}: ${why}`,
    });
  }
}

export function describe({ label, kind, row }: Node): string {
  return kind.model && row ? `${label} (${showFields(kind.model.identityOf(row))})` : label;
}

function reasonFor({ askedBy }: Node): string {
  if (!askedBy) return "asked for";
  return `the ${askedBy.field} of ${askedBy.node.label}${askedBy.why ? `, as ${askedBy.why}` : ""}`;
}
