import type { Label } from "../attributes/labels.js";
import type { Asked } from "../builder/call-values.js";
import type { Kind, Layer } from "../builder/kind.js";
import type { Relation } from "../schema/model.js";
import type { Row } from "../support/objects.js";
import type { Random } from "../support/random.js";
import type { Bond, Node, Tenants } from "./node.js";

/** All on which an object must agree with the one that needs it. */
export interface Demands {
  readonly tenants?: Tenants | undefined;
  /** The values of foreign key columns that two relations share. */
  readonly shared?: Row | undefined;
  readonly bonds?: readonly Bond[] | undefined;
}

/** What a call, or a relation, asks of an object. */
export interface Overrides extends Asked, Demands {
  /** Where a relation's attributes are written, if not in the call. */
  readonly origin?: string | undefined;
  readonly isCounted?: boolean | undefined;
  /** Optional fields to invent. */
  readonly invent?: readonly string[];
  /** If it is new: foreign keys that must point at a new parent, for a unique constraint of the object that needs it. */
  readonly fresh?: readonly string[];
  /** If it is new: the parent whose to-many relation asked for it. */
  readonly link?: Attachment | undefined;
  /** For a join model's row: the parent on the list's far side. */
  readonly farLink?: Attachment;
}

/** What stands at the other end of a relation: a child or a row, or else an object to imagine. */
export interface Relative extends Asked {
  readonly kind: Kind;
  readonly node?: Node;
  /** In a seed file, what is to learn its row. */
  readonly label?: Label | undefined;
  /** What `node` was read from. */
  readonly written?: unknown;
  /** Set if it is to be picked among the rows that exist. */
  readonly pick?: Random;
  readonly isCounted?: boolean;
}

/** The rest of a list, which a seed's step has left for the next. */
export interface Leftover {
  readonly owner: Node;
  readonly relation: Relation;
  readonly relatives: readonly Relative[];
  /** Whether the owner's own attributes give the list, and not its builder. */
  readonly isAsked: boolean;
}

interface Attachment {
  readonly relation: Relation;
  readonly parent: Node;
}

export const NO_OVERRIDES: Overrides = { attributes: {}, traits: [] };

export function isEmpty({ attributes, traits }: Overrides): boolean {
  for (const _ in attributes) return false;
  return traits.length === 0;
}

export function overrideLayers({ attributes, traits, origin = "the call" }: Overrides): Layer[] {
  return [
    ...traits.map((trait) => ({ values: trait.attributes, origin: `trait ${trait.name}` })),
    { values: attributes, origin },
  ];
}
