import { Failure, failures } from "./support/failure.js";
import { maskPasswordsIn, withoutPasswords } from "./support/passwords.js";

/**
 * The base of every error that prisma-mother raises.
 *
 * @example
 * if (error instanceof MotherError) console.error(error.message);
 */
export class MotherError extends Error {
  override readonly name: string = "MotherError";

  constructor(message?: string, options?: ErrorOptions) {
    const failure = options?.cause instanceof Failure ? options.cause : undefined;
    // Test runners print a cause with all its properties, and a driver's error may hold the database's URL.
    super(
      message && options?.cause ? withoutPasswords(message) : message,
      failure ? { cause: failure.cause } : options,
    );
    maskPasswordsIn(this.cause);
    if (failure) failures.set(this, failure);
  }
}

/**
 * An identifier has no reading, or more than one.
 *
 * @example
 * await expect(story.spawnPost("Poast about Birds")).rejects.toThrow(BadChildIdentifierError);
 */
export class BadChildIdentifierError extends MotherError {
  override readonly name = "BadChildIdentifierError";
}

/**
 * A builder, or an option of the mother, can't work as written.
 *
 * @example
 * await mother.check(); // rejects with a BadBuilderError that lists each builder that fails
 */
export class BadBuilderError extends MotherError {
  override readonly name = "BadBuilderError";
}

/**
 * Attributes, canned or passed to a call, don't fit their kind.
 *
 * @example
 * // Joe is found by his name, so a call can't change it.
 * await expect(story.spawnUser("Joe", { name: "Other" })).rejects.toThrow(BadAttributesError);
 */
export class BadAttributesError extends MotherError {
  override readonly name = "BadAttributesError";
}

/**
 * `create` met a child that exists.
 *
 * @example
 * await story.createUser("Joe");
 * await expect(story.createUser("Joe")).rejects.toThrow(ObjectExistsError);
 */
export class ObjectExistsError extends MotherError {
  override readonly name = "ObjectExistsError";
}

/**
 * `find` met a child that doesn't exist.
 *
 * @example
 * await expect(story.findUser("Nobody")).rejects.toThrow(ObjectNotFoundError);
 */
export class ObjectNotFoundError extends MotherError {
  override readonly name = "ObjectNotFoundError";
}

/**
 * A child's key doesn't single out one row.
 *
 * @example
 * await story.imagineMany("user", 2, { name: "Joe" });
 * await expect(story.findUser("Joe")).rejects.toThrow(AmbiguousChildError);
 */
export class AmbiguousChildError extends MotherError {
  override readonly name = "AmbiguousChildError";
}

/**
 * The database, or a builder's `save`, didn't keep an object.
 *
 * @example
 * // With CHECK (price >= 0) in a migration:
 * await expect(story.imagine("product", { price: -1 })).rejects.toThrow(NotPersistedError);
 */
export class NotPersistedError extends MotherError {
  override readonly name = "NotPersistedError";
}

/**
 * A story can't begin, go on or end.
 *
 * @example
 * await story.end();
 * await expect(story.spawnUser("Joe")).rejects.toThrow(StoryError);
 */
export class StoryError extends MotherError {
  override readonly name = "StoryError";
}
