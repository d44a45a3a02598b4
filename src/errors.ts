import { maskPasswordsIn, withoutPasswords } from "./support/passwords.js";

/** The base of every error that prisma-mother raises. */
export class MotherError extends Error {
  override readonly name: string = "MotherError";

  constructor(message?: string, options?: ErrorOptions) {
    // Test runners print a cause with all its properties, and a driver's error may hold the database's URL.
    super(message && options?.cause ? withoutPasswords(message) : message, options);
    maskPasswordsIn(options?.cause);
  }
}

/** An identifier has no reading, or more than one. */
export class BadChildIdentifierError extends MotherError {
  override readonly name = "BadChildIdentifierError";
}

/** A builder, or an option of the mother, can't work as written. */
export class BadBuilderError extends MotherError {
  override readonly name = "BadBuilderError";
}

/** Attributes, canned or passed to a call, don't fit their kind. */
export class BadAttributesError extends MotherError {
  override readonly name = "BadAttributesError";
}

/** `create` met a child that exists. */
export class ObjectExistsError extends MotherError {
  override readonly name = "ObjectExistsError";
}

/** `find` met a child that doesn't exist. */
export class ObjectNotFoundError extends MotherError {
  override readonly name = "ObjectNotFoundError";
}

/** A child's key doesn't single out one row. */
export class AmbiguousChildError extends MotherError {
  override readonly name = "AmbiguousChildError";
}

/** The database, or a builder's `save`, didn't keep an object. */
export class NotPersistedError extends MotherError {
  override readonly name = "NotPersistedError";
}

/** A story can't begin, go on or end. */
export class StoryError extends MotherError {
  override readonly name = "StoryError";
}
