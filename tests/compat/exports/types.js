// Writes rustdoc's types as text that is the same exactly when a caller would see no difference.
import { untag } from "./paths.js";

/** Aliases are expanded, `Self` is spelled out, and generic parameters are numbered. */
export class TypeWriter {
  /**
   * @param {import("./paths.js").Crate} crate
   * @param {(id: number) => string} nameOf names a struct, an enum or a trait
   * @param {Map<string, string>} parameters the text for each generic parameter in scope
   */
  constructor(crate, nameOf, parameters = new Map()) {
    this.crate = crate;
    this.nameOf = nameOf;
    this.parameters = parameters;
  }

  /**
   * @param {[string, string][]} parameters
   * @returns {TypeWriter}
   */
  with(parameters) {
    return new TypeWriter(
      this.crate,
      this.nameOf,
      new Map([...this.parameters, ...parameters]),
    );
  }

  /**
   * A writer for the inside of an item that declares `generics`.
   * @param {any} generics
   * @returns {TypeWriter}
   */
  within(generics) {
    const first = this.parameters.size;
    const numbered = declaredParameters(generics).map(
      ({ name, kind }, index) => [
        name,
        `${kind.lifetime ? "'" : ""}T${first + index}`,
      ],
    );

    return this.with(numbered);
  }

  /**
   * The parameters and their bounds, whether those are written in place or in a `where` clause.
   * @param {any} generics
   * @returns {string}
   */
  generics(generics) {
    const names = [];
    const bounds = [];

    for (const { name, kind } of declaredParameters(generics)) {
      const text = this.#parameter(name);
      const fallback = kind.type?.default
        ? ` = ${this.type(kind.type.default)}`
        : "";
      const constType = kind.const ? `: ${this.type(kind.const.type)}` : "";
      names.push(text + constType + fallback);

      for (const bound of kind.type?.bounds ?? [])
        bounds.push(`${text}: ${this.#bound(bound)}`);
      for (const other of kind.lifetime?.outlives ?? [])
        bounds.push(`${text}: ${this.#parameter(other)}`);
    }

    for (const [kind, predicate] of generics.where_predicates.map(untag)) {
      if (kind === "bound_predicate") {
        bounds.push(
          ...predicate.bounds.map(
            (bound) => `${this.type(predicate.type)}: ${this.#bound(bound)}`,
          ),
        );
      } else {
        const lifetime = this.#parameter(predicate.lifetime);
        bounds.push(
          ...predicate.outlives.map(
            (other) => `${lifetime}: ${this.#parameter(other)}`,
          ),
        );
      }
    }

    const clause =
      bounds.length > 0 ? ` where ${bounds.sort().join(", ")}` : "";
    return angled(names) + clause;
  }

  /**
   * @param {any} type null for a function that returns nothing
   * @returns {string}
   */
  type(type) {
    if (type === null) return "()";

    const [kind, inner] = untag(type);
    switch (kind) {
      case "primitive":
        return inner;
      case "generic":
        return this.#parameter(inner);
      case "resolved_path":
        return this.path(inner);
      case "tuple":
        return `(${inner.map((part) => `${this.type(part)},`).join(" ")})`;
      case "slice":
        return `[${this.type(inner)}]`;
      case "array":
        return `[${this.type(inner.type)}; ${this.#parameter(inner.len)}]`;
      case "borrowed_ref": {
        const lifetime = isElided(inner.lifetime)
          ? ""
          : `${this.#parameter(inner.lifetime)} `;
        return `&${lifetime}${inner.is_mutable ? "mut " : ""}${this.type(inner.type)}`;
      }
      case "impl_trait":
        return `impl ${this.bounds(inner)}`;
      case "dyn_trait": {
        const traits = inner.traits.map(({ trait }) => this.path(trait)).sort();
        if (inner.lifetime) traits.push(this.#parameter(inner.lifetime));
        return `dyn ${traits.join(" + ")}`;
      }
      case "function_pointer": {
        const inputs = inner.sig.inputs.map(([, input]) => this.type(input));
        return `fn(${inputs.join(", ")}) -> ${this.type(inner.sig.output)}`;
      }
      case "qualified_path":
        return `${this.type(inner.self_type)}::${inner.name}`;
      default:
        throw new Error(
          `rustdoc wrote a kind of type that is not known here: ${kind}`,
        );
    }
  }

  /**
   * @param {{ id: number, args: any }} path
   * @returns {string}
   */
  path({ id, args }) {
    if (args?.parenthesized) {
      const { inputs, output } = args.parenthesized;
      return `${this.nameOf(id)}(${inputs.map((input) => this.type(input)).join(", ")}) -> ${this.type(output)}`;
    }

    const given = args?.angle_bracketed.args ?? [];
    const alias = this.crate.index[id]?.inner.type_alias;
    if (alias) return this.#expand(alias, given);

    const constraints = (args?.angle_bracketed.constraints ?? []).map(
      ({ name, binding }) =>
        binding.equality
          ? `${name} = ${this.type(binding.equality.type)}`
          : `${name}: ${this.bounds(binding.constraint)}`,
    );
    const texts = given
      .map((argument) => this.#argument(argument))
      .filter((text) => !isElided(text));
    return this.nameOf(id) + angled([...texts, ...constraints]);
  }

  /**
   * @param {any[]} bounds
   * @returns {string}
   */
  bounds(bounds) {
    const texts = bounds.map((bound) => this.#bound(bound));
    return texts.sort().join(" + ");
  }

  #bound(bound) {
    const [kind, inner] = untag(bound);
    if (kind === "outlives") return this.#parameter(inner);
    if (kind === "use")
      return `use<${inner.map((captured) => this.#parameter(untag(captured)[1])).join(", ")}>`;

    return (inner.modifier === "maybe" ? "?" : "") + this.path(inner.trait);
  }

  #argument(argument) {
    const [kind, inner] = untag(argument);
    if (kind === "type") return this.type(inner);

    return this.#parameter(kind === "const" ? inner.expr : inner);
  }

  #expand(alias, given) {
    let inside = new TypeWriter(this.crate, this.nameOf);
    for (const [index, { name, kind }] of alias.generics.params.entries()) {
      const text = given[index]
        ? this.#argument(given[index])
        : inside.type(kind.type.default);
      inside = inside.with([[name, text]]);
    }

    return inside.type(alias.type);
  }

  #parameter(name) {
    return this.parameters.get(name) ?? name;
  }
}

/** Rustdoc also lists each `impl Trait` argument as a parameter. */
function declaredParameters(generics) {
  return generics.params.filter(({ kind }) => !kind.type?.is_synthetic);
}

function isElided(lifetime) {
  return lifetime === null || lifetime === "'_";
}

function angled(texts) {
  return texts.length > 0 ? `<${texts.join(", ")}>` : "";
}
