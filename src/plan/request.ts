import type { Kind } from "../builder/kind.js";
import type { Unsaved } from "../ports/orm.js";
import type { Model } from "../schema/model.js";
import type { TableRules } from "../schema/rules.js";
import type { Failure } from "../support/failure.js";
import type { Row } from "../support/objects.js";
import type { Node } from "./node.js";
import type { Leftover } from "./overrides.js";
import type { Pages } from "./relate/pages.js";

/** A child that a call names. Without a kind, the identifier decides. */
export interface Wanted {
  readonly kind: Kind | undefined;
  readonly id: unknown;
  readonly attributes?: unknown;
  /** Whether `id` is a row that exists. */
  readonly isRow?: boolean;
  /** How the caller would name a kind, for the error when the identifier doesn't decide. */
  readonly naming?: (kind: string) => string;
}

export interface CallOptions {
  readonly traits?: readonly string[] | undefined;
  readonly include?: unknown;
}

/** Makes a call one step of a seed. */
interface SeedStep {
  /** After about this many new rows, the call stops and reports what is left. */
  readonly rows: number;
  readonly pages: Pages;
}

/** What a seed asks of its calls. */
export interface Seeding {
  /** Whether attributes that hold a whole unique key mean the row that has it. */
  readonly findsByKey?: boolean;
  readonly step?: SeedStep;
}

export type Request = CallOptions &
  Seeding &
  (
    | { readonly verb: "resume"; readonly leftovers: readonly Leftover[] }
    | { readonly verb: "spawn" | "create" | "find"; readonly wanted: readonly Wanted[] }
    | {
        readonly verb: "get" | "imagine" | "build" | "attributesFor" | "stub";
        readonly kind: Kind;
        /** The attributes of each object. */
        readonly each: readonly unknown[];
        readonly isCounted?: boolean;
      }
  );

/** `stub` touches no database; `explain` reads it and pretends to write. */
export type Mode = "write" | "stub" | "explain";

/** Where earlier refusals, or the lack of a second attempt, call for more care than usual. */
export interface Precautions {
  /** Whether to ask the database if unique values are free, instead of assuming so. */
  checksValues(model: Model): boolean;
  /** Whether an attribute function has failed to tell two rows of one parent apart. */
  distrustsFunctions(model: Model): boolean;
  /** Whether to have the database judge values by its CHECKs before they are written. */
  heedsChecks(model: Model): boolean;
  /** Whether to plan with the unique indexes that only the database has. */
  heedsIndexes(model: Model): boolean;
  usesPlainText(model: Model): boolean;
  /** The enums and Booleans to give in place of invented ones, which a trigger has refused. */
  variant(model: Model): Row | undefined;
  writesRowByRow(model: Model): boolean;
  /** Columns that the database has refused to leave empty, whatever the schema says. */
  unfilled(model: Model): readonly string[];
}

export interface Conditions {
  readonly mode: Mode;
  readonly precautions: Precautions;
  rulesOf(model: Model): TableRules;
  /** Reads an error that the user's code got from the client. */
  unwrap(error: unknown): Failure;
  /** How many stories' invented ids must not come again. */
  readonly era?: number;
  /** Throws if this call may not make an object of the kind. */
  readonly vet?: ((kind: Kind) => void) | undefined;
}

/** A use of a row that the story has as a parent. */
export interface Reuse {
  readonly parent: Node;
  readonly node: Node;
  readonly field: string;
  /** What it was chosen to agree with. Otherwise it is the current character. */
  readonly agreesWith?: string | undefined;
}

/** What a call did. */
export interface Report {
  /** One for each object that was asked for, as far as its step went. */
  readonly nodes: readonly Node[];
  /** In the order in which to resume them. */
  readonly leftovers: readonly Leftover[];
  /** In place of those, for `build` and `attributesFor`. */
  readonly unsaved?: readonly Unsaved[] | undefined;
  /** Every object that the call found or made. */
  readonly met: ReadonlySet<Node>;
  readonly reuses: readonly Reuse[];
  /** What the user passed to no effect. */
  readonly notices: ReadonlySet<string>;
  /** The latest time that it gave a row, in milliseconds. */
  readonly latestTime: number;
}
