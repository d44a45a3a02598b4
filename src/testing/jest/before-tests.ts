declare const checkMothersConnection: () => Promise<void>;

// Registered before any hook of the user's, so it runs first. Jest gives every module this one, with or without globals.
require("@jest/globals").beforeAll(checkMothersConnection, 120_000);

export {};
