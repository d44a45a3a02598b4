import type { Path } from "../builder/agreement.js";
import type { CannedChild } from "../builder/canned.js";
import type { Kind, Layer } from "../builder/kind.js";
import type { Trait } from "../builder/traits.js";
import type { Reading } from "../identifier/template.js";
import type { Column, Model, Relation } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import { RowCell } from "./cell.js";
import type { Plan } from "./round.js";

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
  /** Whether it, or a sibling, means another child in each tenant. */
  readonly isPerTenant: boolean;
  /** The same text, read with "the", "a" and "an" as articles and not as part of its siblings' names. */
  readonly withoutArticles?: Name | undefined;
}

/** A row that stands where a sibling's identifier could. */
export interface Given extends Pick<Name, "kind" | "text" | "reading" | "token"> {
  readonly row: Row;
}

/** An object's tenant at each level where it has one. */
export type Tenants = ReadonlyMap<Model, Node>;

/** Says that a path from an object must lead to a row. */
export interface Bond {
  /** Empty if the object must be that row. */
  readonly path: Path;
  readonly to: Node;
  /** What has settled it, in words. */
  readonly source: string;
}

export type Outcome = "found" | "made" | "updated";

/** The object whose relation or slot led to another. */
export interface Link {
  readonly node: Node;
  readonly field: string;
  readonly optional: boolean;
  /** For a parent that nobody named: its relation, and why no current character served. */
  readonly supplied?: Relation;
  readonly why?: string;
}

/** The values of an object that is about to be written. Each is computed once, and only if it is used. */
export interface Values {
  readonly n: number;
  readonly layers: readonly Layer[];
  readonly traits: readonly Trait[];
  /** The strongest value, or function, of each field. */
  readonly sources: Row;
  readonly uniques: readonly (readonly Column[])[];
  isInvented(column: Column): boolean;
  isSettled(field: string): boolean;
  peek(field: string): unknown;
  /** A field's value for the user's code. */
  read(field: string, asker?: string): unknown;
  transients(): Plan<Row>;
  /** Reads the parents that only their foreign keys give. */
  readReferred(): Plan<void>;
}

const NO_RELATIONS: Relation[] = [];
export const NO_BONDS: readonly Bond[] = [];

/** One object of a call's graph. */
export class Node {
  cell: RowCell;
  /** `open` while its parents are being planned, which is how a cycle shows. `planned` once they are chosen. */
  state: "named" | "open" | "planned" = "named";
  outcome: Outcome | undefined;
  readonly siblings = new Map<string, Node>();
  readonly parents = new Map<Relation, Node>();
  /** The parents that only their foreign keys give, as far as they have been needed. */
  referred: Map<Relation, Node | undefined> | undefined;
  /** What its to-many relations, and the far sides of its one-to-ones, were given. */
  dependents: Map<Relation, readonly Node[]> | undefined;
  askedBy: Link | undefined;
  /** It stands for a row that was passed or read, whatever its name says. */
  readonly isGiven: boolean;
  /** Its values go to the user, and no row is written. */
  isUnsaved = false;
  /** It is one of a count, and so new whatever key its attributes hold. */
  isCounted = false;
  /** The column values by which a child is found. */
  key: Row | undefined;
  /** The fields that the call sets, whose functions in the builder need not run. */
  overridden: Row | undefined;
  /** What functions gave while the key was worked out, so that they don't run again. */
  probed: Map<unknown, unknown> | undefined;
  draft: Values | undefined;
  tenants: Tenants | undefined;
  /** The relations whose parents will show its tenants, where nothing else does. */
  tenantsFrom: Relation[] = NO_RELATIONS;
  /** Those of its tenants that the call, or the object that needs it, has settled. */
  firmTenants: Tenants | undefined;
  /** For an unnamed object, the tenants of the one that needed it. */
  inventedFor: Tenants | undefined;
  /** Where the object that needs it wants its paths to lead. */
  bonds = NO_BONDS;
  /** The tick at which it last became current. */
  metAt = 0;
  /** For a row that an earlier call returned, that call's node. */
  origin: Node | undefined;
  /** Whether it is named as a sibling or for a relation, where text may also be the key of a row. */
  isRelative = false;
  /** The row that has its text as an id or a code. */
  keyedRow: Row | undefined;
  /** The row that has taken a unique value of a new one, in words. */
  inTheWay: string | undefined;

  constructor(
    readonly kind: Kind,
    readonly name?: Name,
    cell?: RowCell,
  ) {
    this.cell = cell ?? new RowCell(kind.model);
    this.isGiven = cell !== undefined;
    if (!cell) return;
    this.state = "planned";
    this.outcome = "found";
  }

  /** Drops what only its planning needed, which would keep the whole call in memory. */
  release(): void {
    this.draft = undefined;
    this.dependents = undefined;
    this.probed = undefined;
  }

  get row(): Row | undefined {
    return this.cell.row;
  }

  get label(): string {
    return this.name ? `${this.kind.name} "${this.name.text}"` : `an unnamed ${this.kind.name}`;
  }

  /** Whether it exists, or will once the pending rows are written. */
  get isAssured(): boolean {
    return this.cell.row !== undefined || this.cell.data !== undefined;
  }

  get isPending(): boolean {
    return this.cell.data !== undefined;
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

  /** Whether it needs an object that is missing, or still being planned. */
  get mustWait(): boolean {
    return !(areAssured(this.siblings) && areAssured(this.parents));
  }

  /** The relations that its siblings fill. */
  get slotParents(): [Relation, Node][] {
    const parents: [Relation, Node][] = [];
    for (const [name, sibling] of this.siblings) {
      const relation = this.kind.relationAt(name);
      if (relation) parents.push([relation, sibling]);
    }
    return parents;
  }
}

export function areAssured(nodes: ReadonlyMap<unknown, Node>): boolean {
  for (const { isAssured } of nodes.values()) if (!isAssured) return false;
  return true;
}
