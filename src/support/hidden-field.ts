/** Lets a subclass put its private field on an object that it didn't make. */
class Adopting {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: it makes `object` the subclass's `this`
    return object;
  }
}

/** A private field on other people's objects: as unseen as an entry in a WeakMap, and far less work to collect. */
export function hiddenField<T>(): { set(object: object, value: T): void; of(object: object): T | undefined } {
  return class Field extends Adopting {
    #value: T | undefined;

    static set(object: object, value: T): void {
      (#value in object ? object : new Field(object)).#value = value;
    }

    static of(object: object): T | undefined {
      return #value in object ? object.#value : undefined;
    }
  };
}
