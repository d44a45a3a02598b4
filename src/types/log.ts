export type LogEvent = "found" | "made" | "updated" | "reused" | "undone";

export interface LogEntry {
  readonly event: LogEvent;
  readonly kind: string;
  /** Undefined for an unnamed object. */
  readonly identifier: string | undefined;
  readonly why: string;
  /** All of the above in a line. */
  readonly message: string;
}

export type LogOption<Kind extends string = string> =
  | boolean
  | "profile"
  | ((entry: LogEntry) => unknown)
  | {
      readonly kinds?: readonly Kind[];
      readonly events?: readonly LogEvent[];
      readonly to?: (entry: LogEntry) => unknown;
    };
