// Registered, because a runner's plugin may hold another copy of this package than the mother's.
const LISTENER = Symbol.for("prisma-mother.onCreateMother");

type Listening = { [LISTENER]?: (mother: object) => void };

/** Lets a runner's plugin learn of the mothers that a test file makes, to check where their clients are connected. */
export function onCreateMother(listener: (mother: object) => void): void {
  (globalThis as Listening)[LISTENER] = listener;
}

export function announce(mother: object): void {
  (globalThis as Listening)[LISTENER]?.(mother);
}
