/**
 * The URLs to try, in order, for the driver to connect as Prisma's engines and psql do. The driver alone takes
 * `prefer` and `require` for `verify-full`, and the engines' `sslcert`, which is the server's, for the client's.
 */
export function urlsToTry(written: string): string[] {
  const url = new URL(written);
  const parameters = url.searchParams;
  const [mode, certificate] = [parameters.get("sslmode"), parameters.get("sslcert")];
  const namesAuthority = parameters.has("sslrootcert");
  if (certificate && !parameters.has("sslkey") && !namesAuthority) {
    parameters.set("sslrootcert", certificate);
    parameters.delete("sslcert");
  }
  const withMode = (one: string) => {
    parameters.set("sslmode", one);
    return url.href;
  };
  const secure = parameters.get("sslaccept") === "strict" ? "verify-full" : "no-verify";
  if (mode === null) return [url.href, withMode(secure)];
  if (mode === "prefer" || mode === "allow") return [withMode(secure), withMode("disable")];
  return mode === "require" && !namesAuthority ? [withMode(secure)] : [url.href];
}
