const MAX_DEPTH = 6;

/** Masks the passwords of URLs. A database's may hold an unescaped slash; in a web address that begins the path. */
export function withoutPasswords(text: string): string {
  return text
    .replace(/(\b(?:http|ws)s?:\/\/[^\s:/@"]*):[^\s"/]*@/gi, "$1:***@")
    .replace(/(\b(?!(?:http|ws)s?:)[a-z+]{2,20}:\/\/[^\s:/"]*):[^\s"]*@/gi, "$1:***@")
    .replace(/([?&;](?:\w*(?:password|passphrase|pwd)\d?|api_key|authToken)=)[^\s&;"']+/gi, "$1***");
}

/** The same for text that is one URL and nothing else, whose password may hold any character. */
export function urlWithoutPassword(url: string): string {
  return withoutPasswords(url.replace(/^([^:]*:\/\/[^:/]*):.*@/s, "$1:***@"));
}

/** Masks them in place, so that an error keeps its class, in its texts and in those of whatever it holds. */
export function maskPasswordsIn(value: unknown, depth = 0): void {
  if (typeof value !== "object" || value === null || depth > MAX_DEPTH || ArrayBuffer.isView(value)) return;
  for (const name of Object.getOwnPropertyNames(value)) {
    // V8 keeps `stack` behind an accessor; any other may have effects.
    const held = name === "stack" ? Reflect.get(value, name) : Object.getOwnPropertyDescriptor(value, name)?.value;
    if (typeof held !== "string") maskPasswordsIn(held, depth + 1);
    else {
      const masked = name === "input" ? urlWithoutPassword(held) : withoutPasswords(held);
      if (masked !== held) Reflect.set(value, name, masked);
    }
  }
}
