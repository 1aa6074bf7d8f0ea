/** Loads one of the optional @napi-rs packages; nothing if it is not installed, or has no build for this machine. */
export async function loadNative<Module>(name: "blake-hash" | "xattr"): Promise<Module | undefined> {
  const load = (suffix: string): Promise<{ default?: Module }> =>
    import(/* @vite-ignore */ ["@napi-rs", name + suffix].join("/"));
  // The package's own loader spends longer on telling glibc from musl than a small install spends on copying.
  const loaded = await load(`-${process.platform}-${process.arch}-gnu`)
    .catch(() => load(""))
    .catch(() => undefined);
  return loaded?.default ?? (loaded as Module | undefined);
}
