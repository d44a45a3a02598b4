export interface CheckResult {
  readonly kind: string;
  /**
   * `imagined`, a trait, or a canned child's identifier.
   *
   * @example
   * expect(await mother.check()).toContainEqual({ kind: "post", subject: "trait draft", status: "passed" });
   */
  readonly subject: string;
  readonly status: "passed" | "failed" | "skipped";
  readonly reason?: string;
  readonly error?: unknown;
  /**
   * Advice about a kind that passed, such as that its table looks like one that migrations fill.
   *
   * @example
   * for (const { kind, hint } of await mother.check()) if (hint) console.log(kind, hint);
   */
  readonly hint?: string;
}
