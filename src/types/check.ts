export interface CheckResult {
  readonly kind: string;
  /** `imagined`, a trait, or a canned child's identifier. */
  readonly subject: string;
  readonly status: "passed" | "failed" | "skipped";
  readonly reason?: string;
  readonly error?: unknown;
  /** Advice about a kind that passed, such as that its table looks like one that migrations fill. */
  readonly hint?: string;
}
