// Calls by method and path, checked against the OpenAPI document: a route or body that it lacks
// does not compile.
import { ConfigurationError, errorForStatus } from "./errors.js";
import type { paths } from "./schema.generated.js";
import { type RequestOptions, type Transport, parseJson } from "./transport.js";

type Method = "get" | "post" | "patch" | "delete";

/** The paths that have an operation for this method. */
type PathWith<M extends Method> = {
  [P in keyof paths]: paths[P][M] extends { responses: unknown } ? P : never;
}[keyof paths];

/** The JSON body of a request or response. */
type Json<Message> = Message extends {
  content: { "application/json": infer Body };
}
  ? Body
  : undefined;

/** The JSON body of an operation's success. */
type Reply<Operation> = Operation extends { responses: infer All }
  ? Json<All[keyof All & (200 | 201 | 204)]>
  : never;

interface Inputs<Operation> {
  id?: string;
  query?:
    | (Operation extends { parameters: { query?: infer Query } }
        ? Query
        : never)
    | undefined;
  body?: Operation extends { requestBody: infer Body } ? Json<Body> : never;
}

/** The path with its `{id}` filled in, if it has one. */
export function withId(path: keyof paths, id: string | undefined): string {
  if (!path.includes("{id}")) return path;

  // An empty id, or `..`, would reach another route.
  if (typeof id !== "string" || /^\.{0,2}$/.test(id)) {
    throw new ConfigurationError(`${path} needs an id.`);
  }
  return path.replace("{id}", encodeURIComponent(id));
}

/** Sends a request, and resolves to its JSON reply; a DELETE has none. */
export async function call<M extends Method, P extends PathWith<M>>(
  transport: Transport,
  method: M,
  path: P,
  { id, query, body }: Inputs<paths[P][M]>,
  options: RequestOptions | undefined,
): Promise<Reply<paths[P][M]>> {
  const answer = await transport.send(
    {
      method: method.toUpperCase(),
      path: withId(path, id),
      query: query as object | undefined,
      body,
    },
    options,
  );
  if (method === "delete") return undefined as Reply<paths[P][M]>;

  const reply = parseJson(answer.text);
  if (reply === undefined) {
    throw errorForStatus("The answer is not JSON. Check the hub's address.", {
      status: answer.status,
      code: "unexpected_response",
    });
  }
  return reply as Reply<paths[P][M]>;
}
