/** `mother generate` runs the generator on a stand-in schema, and names the real schema and output in this variable. */
export const TARGET_VARIABLE = "MOTHER_GENERATOR_TARGET";

export interface Target {
  readonly schema: string;
  readonly output: string;
}
