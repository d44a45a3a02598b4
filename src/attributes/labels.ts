import type { Model } from "../schema/model.js";
import type { Row } from "../support/objects.js";

/** In a seed file, `$as` gives a row a label, and `$ref` refers to the row that has one. */
export const [LABEL, REFERENCE] = ["$as", "$ref"] as const;

export class Reference {
  constructor(
    readonly text: string,
    readonly at: string,
    readonly path: readonly string[],
    /** What the row must be. */
    readonly model: Model | undefined,
  ) {}
}

export class Label {
  /** What has the row, once its item is seeded. */
  holder: { readonly row: Row | undefined } | undefined;

  constructor(readonly place: Reference) {}
}

/** A related row's attributes, with the label that they give it. */
export class Labelled {
  constructor(
    readonly label: Label,
    readonly value: unknown,
  ) {}
}
