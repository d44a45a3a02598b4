import type { Traits } from "../../schema/description.js";

export const USUAL_TRAITS: Traits = {
  integerBits: 32,
  textLength: Number.POSITIVE_INFINITY,
  nameLength: 63,
  maxParameters: 30_000,
  insertReturnsRows: true,
};
