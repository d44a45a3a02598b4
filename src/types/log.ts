export type LogEvent = "found" | "made" | "updated" | "reused" | "undone";

export interface LogEntry {
  readonly event: LogEvent;
  readonly kind: string;
  /**
   * Undefined for an unnamed object.
   *
   * @example
   * createMother({ prisma, log: ({ kind, identifier }) => console.log(kind, identifier ?? "(unnamed)") });
   */
  readonly identifier: string | undefined;
  readonly why: string;
  /**
   * All of the above in a line.
   *
   * @example
   * createMother({ prisma, log: ({ message }) => console.log(message) });
   */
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
