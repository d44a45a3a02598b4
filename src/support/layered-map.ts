/** A map that reads through to its parent and keeps its own changes until they are committed. */
export class LayeredMap<V> {
  readonly #parent: LayeredMap<V> | undefined;
  readonly #own = new Map<string, V | undefined>();
  #shadowsOnly = false;

  constructor(parent?: LayeredMap<V>) {
    this.#parent = parent;
  }

  get(key: string): V | undefined {
    return this.#own.has(key) ? this.#own.get(key) : this.#parent?.get(key);
  }

  /** Setting `undefined` hides the parent's entry. */
  set(key: string, value: V | undefined): void {
    if (this.#shadowsOnly && !this.#own.has(key)) this.#parent?.set(key, value);
    else this.#own.set(key, value);
  }

  commit(): void {
    for (const [key, value] of this.#own) this.#parent?.set(key, value);
  }

  /** A view that holds these keys itself and writes all others through. */
  shadow(entries: Iterable<readonly [string, V]>): LayeredMap<V> {
    const view = new LayeredMap(this);
    for (const [key, value] of entries) view.set(key, value);
    view.#shadowsOnly = true;
    return view;
  }
}
