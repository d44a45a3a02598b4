import type { CannedChild } from "../builder/canned.js";
import type { Kind } from "../builder/kind.js";
import type { Reading } from "../identifier/template.js";
import type { Relation } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { identitySignature } from "../values/compare.js";
import type { Draft } from "./draft.js";

/** A parsed identifier. */
export interface Name {
  readonly kind: Kind;
  /** The canonical identifier. */
  readonly text: string;
  readonly reading: Reading;
  /** Equal for two names of one child. */
  readonly token: string;
  /** One for each slot: its text, or its sibling. */
  readonly parts: readonly (string | Name | Given)[];
  readonly canned: readonly CannedChild[];
}

/** A row that stands where a sibling's identifier could. */
export interface Given extends Pick<Name, "kind" | "text" | "reading" | "token"> {
  readonly row: Row;
}

export type Outcome = "found" | "made" | "updated";

/** The object whose relation or slot led to another. */
interface Link {
  readonly node: Node;
  readonly field: string;
  readonly optional: boolean;
  /** For a parent that nobody named: its relation, and why no current character served. */
  readonly supplied?: Relation;
  readonly why?: string;
}

let nodes = 0;

/** One object of a call's graph. */
export class Node {
  readonly #serial = ++nodes;
  readonly kind: Kind;
  readonly name: Name | undefined;
  /** `open` while its relations are being planned, which is how a cycle shows. */
  state: "planned" | "open" | "waiting" | "queued" | "settled" = "planned";
  row: Row | undefined;
  outcome: Outcome | undefined;
  readonly siblings = new Map<string, Node>();
  readonly parents = new Map<Relation, Node>();
  /** What its to-many relations, and the far sides of its one-to-ones, were given. */
  dependents: Map<Relation, readonly Node[]> | undefined;
  askedBy: Link | undefined;
  /** Its values go to the user, and no row is written. */
  isUnsaved = false;
  /** The column values by which a child is found. */
  key: Row | undefined;
  draft: Draft | undefined;
  /** The moment of its call at which the database was last asked about it. */
  checkedAt: object | undefined;

  constructor(kind: Kind, name?: Name, row?: Row) {
    this.kind = kind;
    this.name = name;
    if (!row) return;
    this.row = row;
    this.state = "settled";
    this.outcome = "found";
  }

  get label(): string {
    return this.name ? `${this.kind.name} "${this.name.text}"` : `an unnamed ${this.kind.name}`;
  }

  /** Equal for two nodes of one row, and steady while a new one is written. */
  get signature(): string {
    const { model } = this.kind;
    return model && this.row && !this.draft ? identitySignature(model, this.row) : `#${this.#serial}`;
  }

  addDependents(relation: Relation, dependents: readonly Node[]): void {
    this.dependents ??= new Map();
    this.dependents.set(relation, dependents);
  }

  /** From the object that the user asked for down to this one. */
  get chain(): Node[] {
    const chain = new Set<Node>([this]);
    for (const node of chain) if (node.askedBy) chain.add(node.askedBy.node);
    return [...chain].reverse();
  }

  /** What must be written before it. */
  get needs(): Node[] {
    return [...this.siblings.values(), ...this.parents.values()];
  }

  /** Whether it exists, or will once the queue is written. */
  get isAssured(): boolean {
    return this.row !== undefined || this.state === "queued";
  }
}
