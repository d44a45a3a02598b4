/** Text that a column can't take. The reader, which knows where the text stood, reports it. */
export class Unreadable extends Error {}
