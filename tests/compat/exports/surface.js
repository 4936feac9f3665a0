// Lists what a library promises to other crates, in terms that do not depend on where its items are defined.
import { publicPaths, untag } from "./paths.js";
import { TypeWriter } from "./types.js";

/**
 * One promise: that a path, a member or a trait implementation exists, with this signature.
 * @typedef {{ signature: string, mayBeNew: boolean }} Entry
 * @typedef {Map<string, Entry>} Surface
 */

const UNNAMEABLE = "(unnameable)";

// The compiler's own markers, which stable code cannot ask for.
const UNSTABLE_TRAITS = ["core::marker::Freeze", "core::marker::UnsafeUnpin"];

class Lister {
  /** @type {Surface} */
  surface = new Map();
  #crate;
  #released;
  #names = new Map();
  #handedOut = new Map();

  constructor(crate, released) {
    this.#crate = crate;
    this.#released = released;
  }

  list() {
    const paths = publicPaths(this.#crate);

    // An item goes by its first released path, whatever it is called where it is defined.
    for (const { path, id } of paths) {
      if (
        !this.#names.has(id) &&
        this.#isReleased(`${this.#kindOf(id)} ${path}`)
      )
        this.#names.set(id, path);
    }

    for (const { path, id } of paths) this.#item(path, id);

    // This also visits the types that are added on the way.
    for (const [id, name] of this.#handedOut)
      this.#members(name, this.#crate.index[id]);

    return this.surface;
  }

  #isReleased(key) {
    return this.#released?.has(key) ?? true;
  }

  #kindOf(id) {
    const item = this.#crate.index[id];
    return item ? untag(item.inner)[0] : "foreign item";
  }

  #nameOf(id) {
    if (this.#names.has(id)) return this.#names.get(id);
    if (this.#crate.index[id]?.crate_id === 0) return UNNAMEABLE;

    return this.#crate.paths[id].path.join("::");
  }

  #writer(parameters) {
    return new TypeWriter(this.#crate, (id) => this.#nameOf(id), parameters);
  }

  /**
   * A writer for what a caller receives. A type with no public path can still be used once it is in hand, as the
   * target of `Hub`'s `Deref` is. It is named after the first place that hands it out, and its members are listed.
   */
  #receiving(key, writer) {
    let count = 0;

    const nameOf = (id) => {
      const name = this.#nameOf(id);
      if (name !== UNNAMEABLE || !this.#isReleased(key)) return name;

      if (!this.#handedOut.has(id))
        this.#handedOut.set(id, `(type ${++count} from ${key})`);
      return this.#handedOut.get(id);
    };
    return new TypeWriter(this.#crate, nameOf, writer.parameters);
  }

  #add(key, signature = "", { mayBeNew = false } = {}) {
    this.surface.set(key, { signature, mayBeNew });
  }

  #item(path, id) {
    const kind = this.#kindOf(id);
    const key = `${kind} ${path}`;
    const item = this.#crate.index[id];

    if (!item) {
      this.#add(key, this.#crate.paths[id].path.join("::"));
    } else if (kind === "struct" || kind === "enum" || kind === "trait") {
      const { generics } = item.inner[kind];
      this.#add(
        key,
        this.#nameOf(id) + this.#writer().within(generics).generics(generics),
      );
      if (this.#names.get(id) === path) this.#members(path, item);
    } else {
      this.#add(key, this.#signature(key, item, this.#writer()), {
        mayBeNew: kind === "variant",
      });
    }
  }

  #signature(key, item, outer) {
    const [kind, inner] = untag(item.inner);
    const writer = inner?.generics ? outer.within(inner.generics) : outer;
    const receiving = this.#receiving(key, writer);

    switch (kind) {
      case "function": {
        const { header, sig, generics } = inner;
        if (header.is_const)
          this.#add(`${key} is const`, "", { mayBeNew: true });

        const inputs = sig.inputs.map(
          ([name, type]) =>
            (name === "self" ? "self: " : "") + writer.type(type),
        );
        const start = header.is_async ? "async fn" : "fn";
        return `${start}${writer.generics(generics)}(${inputs.join(", ")}) -> ${receiving.type(sig.output)}`;
      }
      case "type_alias":
      case "assoc_type":
        return `${writer.generics(inner.generics)} = ${receiving.type(inner.type)}`;
      case "constant":
      case "assoc_const":
      case "static":
        return receiving.type(inner.type);
      case "struct_field":
        return receiving.type(inner);
      case "module":
      case "macro":
      case "variant":
        return "";
      default:
        throw new Error(`${key}: this kind of item is not known here`);
    }
  }

  #members(path, item) {
    const [kind, inner] = untag(item.inner);
    const writer = this.#writer().within(inner.generics);

    if (kind === "trait") {
      for (const id of inner.items)
        this.#member(path, this.#crate.index[id], writer);
      this.#add(`supertraits of ${path}`, writer.bounds(inner.bounds));
      return;
    }

    const inside = writer.with([["Self", path]]);
    if (kind === "struct") this.#fields(path, item, inside);
    if (kind === "enum") this.#variants(path, item, inside);
    for (const id of inner.impls)
      this.#implementation(path, item.id, this.#crate.index[id].inner.impl);
  }

  #member(path, item, writer, header = "") {
    const key = `${untag(item.inner)[0]} ${path}::${item.name}`;
    this.#add(key, header + this.#signature(key, item, writer));
  }

  /** The fields of a struct or a variant. */
  #fieldsOf(shape) {
    const [, inner] = untag(shape);
    const ids = inner?.fields ?? inner ?? [];
    return ids.map((id) => this.#crate.index[id]);
  }

  #fields(path, item, writer) {
    const fields = this.#fieldsOf(item.inner.struct.kind);
    const publicFields = fields.filter(
      (field) => field.visibility === "public",
    );
    for (const field of publicFields) this.#member(path, field, writer);

    // Any new field, even a private one, breaks a caller's struct literal.
    if (publicFields.length === fields.length && isExhaustive(item)) {
      const names = fields.map((field) => field.name).sort();
      const shape = untag(item.inner.struct.kind)[0];
      this.#add(
        `struct literal of ${path}`,
        `${shape} { ${names.join(", ")} }`,
        { mayBeNew: true },
      );
    }
  }

  #variants(path, item, writer) {
    if (isExhaustive(item))
      this.#add(`exhaustive match on ${path}`, "", { mayBeNew: true });

    for (const variant of item.inner.enum.variants.map(
      (id) => this.#crate.index[id],
    )) {
      const key = `variant ${path}::${variant.name}`;
      const receiving = this.#receiving(key, writer);
      const shape = variant.inner.variant.kind;

      const fields = this.#fieldsOf(shape).map(
        (field) => `${field.name}: ${receiving.type(field.inner.struct_field)}`,
      );
      if (!isExhaustive(variant)) fields.push("..");
      this.#add(key, `${untag(shape)[0]} { ${fields.sort().join(", ")} }`, {
        mayBeNew: true,
      });
    }
  }

  #implementation(path, ownerId, impl) {
    // A blanket implementation follows from the others.
    if (impl.blanket_impl || impl.is_negative) return;

    const generic = this.#writer().within(impl.generics);
    let target = generic.type(impl.for);
    if (impl.for.resolved_path?.id === ownerId)
      target = target.replace(/^\(unnameable\)/, path);

    const writer = generic.with([["Self", target]]);
    const bounds = writer.generics(impl.generics);
    const items = impl.items.map((id) => this.#crate.index[id]);

    if (!impl.trait) {
      const header = target === path ? "" : `in impl${bounds} for ${target}: `;
      for (const item of items) {
        if (item.visibility === "public")
          this.#member(path, item, writer, header);
      }
      return;
    }

    const trait = writer.path(impl.trait);
    const key = `impl ${trait} for ${target}`;

    // Rustdoc also lists here what private types implement with this one as an argument.
    if (key.includes(UNNAMEABLE) || UNSTABLE_TRAITS.includes(trait)) return;

    // The trait fixes the signatures of its methods, but not its associated types.
    const associated = items
      .filter((item) => item.inner.assoc_type)
      .sort((a, b) => a.name.localeCompare(b.name, "en"))
      .map(
        (item) => ` type ${item.name}${this.#signature(key, item, writer)};`,
      );
    this.#add(key, bounds + associated.join(""), { mayBeNew: true });
  }
}

function isExhaustive(item) {
  return !item.attrs.includes("non_exhaustive");
}

/**
 * @param {import("./paths.js").Crate} crate rustdoc JSON that includes private and hidden items
 * @param {Surface} [released] for today's library: the surface whose names its types should go by
 * @returns {Surface}
 */
export function surfaceOf(crate, released) {
  return new Lister(crate, released).list();
}
