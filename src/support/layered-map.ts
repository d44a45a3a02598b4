/** A map that reads through to its parent and keeps its own changes until they are committed. */
export class LayeredMap<V> {
  readonly #parent: LayeredMap<V> | undefined;
  /** Absent while it is empty, as most of a call's layers stay. */
  #own: Map<string, V | undefined> | undefined;
  #shadowsOnly = false;

  constructor(parent?: LayeredMap<V>) {
    this.#parent = parent;
  }

  get isEmpty(): boolean {
    return !this.#own && (this.#parent?.isEmpty ?? true);
  }

  get(key: string): V | undefined {
    const value = this.#own?.get(key);
    return value !== undefined || this.#own?.has(key) ? value : this.#parent?.get(key);
  }

  /** Setting `undefined` hides the parent's entry. */
  set(key: string, value: V | undefined): void {
    if (this.#shadowsOnly && !this.#own?.has(key)) this.#parent?.set(key, value);
    else this.#own = (this.#own ?? new Map()).set(key, value);
  }

  commit(): void {
    const parent = this.#parent;
    if (!parent || !this.#own) return;
    // A large batch's entries are handed over whole.
    if (!parent.#own && !parent.#shadowsOnly) [parent.#own, this.#own] = [this.#own, undefined];
    else this.#own.forEach((value, key) => void parent.set(key, value));
  }

  /** A view that holds these keys itself and writes all others through. */
  shadow(entries: Iterable<readonly [string, V]>): LayeredMap<V> {
    const view = new LayeredMap(this);
    for (const [key, value] of entries) view.set(key, value);
    view.#shadowsOnly = true;
    return view;
  }
}
