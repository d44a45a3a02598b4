/** A map that reads through to its parent and keeps its own changes until they are committed. */
export class LayeredMap<V> {
  readonly #parent: LayeredMap<V> | undefined;
  #own = new Map<string, V | undefined>();
  #shadowsOnly = false;

  constructor(parent?: LayeredMap<V>) {
    this.#parent = parent;
  }

  get isEmpty(): boolean {
    return this.#own.size === 0 && (this.#parent?.isEmpty ?? true);
  }

  get(key: string): V | undefined {
    const value = this.#own.size > 0 ? this.#own.get(key) : undefined;
    return value !== undefined || (this.#own.size > 0 && this.#own.has(key)) ? value : this.#parent?.get(key);
  }

  /** Setting `undefined` hides the parent's entry. */
  set(key: string, value: V | undefined): void {
    if (this.#shadowsOnly && !this.#own.has(key)) this.#parent?.set(key, value);
    else this.#own.set(key, value);
  }

  commit(): void {
    const parent = this.#parent;
    // A large batch's entries are handed over whole.
    if (parent && parent.#own.size === 0 && !parent.#shadowsOnly) [parent.#own, this.#own] = [this.#own, parent.#own];
    else for (const [key, value] of this.#own) parent?.set(key, value);
  }

  /** A view that holds these keys itself and writes all others through. */
  shadow(entries: Iterable<readonly [string, V]>): LayeredMap<V> {
    const view = new LayeredMap(this);
    for (const [key, value] of entries) view.set(key, value);
    view.#shadowsOnly = true;
    return view;
  }
}
