import type { SchemaDescription } from "../schema/description.js";

/** All that the generated mother is made from, as plain data. */
export interface Reading {
  readonly schema: string;
  readonly output: string;
  readonly description: SchemaDescription;
  /** The project's `signature`. */
  readonly signature: string;
  /** The client's part of the generated file. */
  readonly code: {
    readonly head: string;
    /** Members of `SchemaTypes`. */
    readonly types: readonly string[];
    /** Members of `ModelTypes`, by the name of a model or a variant. */
    readonly models: Readonly<Record<string, string>>;
    /** The arguments of `bindSchema`: data, and an expression. */
    readonly binding: readonly [object, string];
  };
}

/** Code that gives `prisma`. */
export interface NewClient {
  readonly imports: readonly string[];
  readonly body: readonly string[];
  /** A package that the code needs, and the project doesn't have. */
  readonly install?: string | undefined;
}

/** One client's schema in one package, as the command and the runners' plugins see it. */
export interface Project {
  /** The name of the client's folder in `orm/`. */
  readonly client: string;
  readonly root: string;
  /** A file, or a folder of them. */
  readonly schema: string;
  /** What brings the client up to date with the schema, such as `prisma generate`. */
  readonly command: string;
  /** Where that command writes the mother, if the schema tells it to. */
  readonly ownOutput: string | undefined;
  /** Where the client starts a relative path to a database, if not in the working directory. */
  readonly databaseFolder: string | undefined;
  /** What the generated file depends on besides the schema. Nothing, while there is no client to generate for. */
  readonly signature: string | undefined;
  /** Matches an expression of the app's that makes such a client. */
  readonly makesClient: RegExp;
  /** Throws an error that names the fix. `generator` is our own script, for a client that has to run one. */
  read(output: string, generator: string): Reading;
  /** What an import of a source file ends in. */
  importExtension(usual: string): string;
  newClient(folder: string, extension: string): NewClient;
  /** What to append to which file, for `ownOutput` to be `output`. Absent for a client that runs no generators. */
  generatorBlock?(output: string): { readonly file: string; readonly text: string };
}

/** Finds a client's schema in a package. `searches` allows a look at all of its files. */
export type FindProject = (root: string, searches: boolean) => Project | undefined;
