// Finds the public paths in a library's rustdoc JSON, following re-exports as the compiler does.

/** @typedef {{ root: number, index: Record<number, any>, paths: Record<number, { path: string[] }> }} Crate */
/** @typedef {{ name: string, namespace: string, id: number }} Binding */

const NAMESPACES = {
  function: "value",
  constant: "value",
  static: "value",
  macro: "macro",
};

/**
 * Rustdoc writes each enum as its variant's name, or as an object with that one key.
 * @param {string | object} tagged
 * @returns {[string, any]}
 */
export function untag(tagged) {
  return typeof tagged === "string"
    ? [tagged, undefined]
    : Object.entries(tagged)[0];
}

/**
 * @param {Crate} crate
 * @param {string} name
 * @param {number} id
 * @returns {Binding}
 */
function bind(crate, name, id) {
  const kind = crate.index[id]
    ? untag(crate.index[id].inner)[0]
    : crate.paths[id]?.kind;
  return { name, namespace: NAMESPACES[kind] ?? "type", id };
}

/**
 * What a module or an enum offers to other crates.
 * @param {Crate} crate
 * @param {number} id
 * @param {number[]} importers the modules whose globs led here, since globs may form a circle
 * @returns {Binding[]}
 */
function publicBindings(crate, id, importers = []) {
  if (importers.includes(id)) return [];
  if (!crate.index[id])
    throw new Error(
      `a glob exports all of ${crate.paths[id]?.path.join("::")}`,
    );

  const { inner } = crate.index[id];
  if (inner.enum) {
    return inner.enum.variants.map((variant) =>
      bind(crate, crate.index[variant].name, variant),
    );
  }

  const bindings = [];
  const fromGlobs = [];
  for (const item of inner.module.items.map((child) => crate.index[child])) {
    const isPublic = item.visibility === "public";
    const { use } = item.inner;

    if (!use?.is_glob) {
      bindings.push({
        ...bind(crate, use?.name ?? item.name, use?.id ?? item.id),
        isPublic,
      });
    } else if (isPublic) {
      fromGlobs.push(...publicBindings(crate, use.id, [...importers, id]));
    }
  }

  // A name of the module's own hides a glob's, even if it is private.
  for (const binding of fromGlobs) {
    const isHidden = bindings.some(
      (own) => own.name === binding.name && own.namespace === binding.namespace,
    );
    if (!isHidden) bindings.push({ ...binding, isPublic: true });
  }

  return bindings.filter((binding) => binding.isPublic);
}

/**
 * Every public path, in alphabetical order. An item may have several.
 * @param {Crate} crate
 * @returns {{ path: string, id: number }[]}
 */
export function publicPaths(crate) {
  const found = [];

  function visit(modulePath, moduleId, ancestors) {
    for (const { name, id } of publicBindings(crate, moduleId)) {
      const path = `${modulePath}::${name}`;
      found.push({ path, id });

      if (crate.index[id]?.inner.module && !ancestors.includes(id)) {
        visit(path, id, [...ancestors, id]);
      }
    }
  }
  visit(crate.index[crate.root].name, crate.root, [crate.root]);

  return found.sort((a, b) => a.path.localeCompare(b.path, "en"));
}
