// Calls by method and path, checked against the OpenAPI document: a route or body that it lacks
// does not compile.
import { ConfigurationError, errorForStatus } from "./errors.js";
import type { paths as AdminPaths } from "./admin-schema.generated.js";
import type { paths as ApiPaths } from "./schema.generated.js";
import {
  type Answer,
  type RequestOptions,
  type Transport,
  parseJson,
} from "./transport.js";

type Paths = ApiPaths & AdminPaths;

type Method = "get" | "post" | "patch" | "delete";

/** The paths that have an operation for this method. */
type PathWith<M extends Method> = {
  [P in keyof Paths]: Paths[P][M] extends { responses: unknown } ? P : never;
}[keyof Paths];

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
  user?: string;
  requestId?: string;
  query?:
    | (Operation extends { parameters: { query?: infer Query } }
        ? Query
        : never)
    | undefined;
  body?: Operation extends { requestBody: infer Body } ? Json<Body> : never;
}

/** The path with its `{id}` filled in, if it has one. */
export function withId(path: keyof Paths, id: string | undefined): string {
  return fillIn(path, "id", id);
}

function fillIn(path: string, name: string, value: string | undefined): string {
  if (!path.includes(`{${name}}`)) return path;

  // An empty id, or `..`, would reach another route.
  if (typeof value !== "string" || /^\.{0,2}$/.test(value)) {
    throw new ConfigurationError(`${path} needs an id.`);
  }
  return path.replace(`{${name}}`, encodeURIComponent(value));
}

/** Sends a request, and resolves to its JSON reply; a DELETE has none. */
export async function call<M extends Method, P extends PathWith<M>>(
  transport: Transport,
  method: M,
  path: P,
  { id, user, requestId, query, body }: Inputs<Paths[P][M]>,
  options: RequestOptions | undefined,
): Promise<Reply<Paths[P][M]>> {
  const answer = await transport.send(
    {
      method: method.toUpperCase(),
      path: fillIn(
        fillIn(withId(path, id), "user", user),
        "request_id",
        requestId,
      ),
      query: query as object | undefined,
      body,
    },
    options,
  );
  if (method === "delete") return undefined as Reply<Paths[P][M]>;

  return jsonOf(answer);
}

export function jsonOf<T>(answer: Answer): T {
  const reply = parseJson<T>(answer.text);
  if (reply === undefined) {
    throw errorForStatus("The answer is not JSON. Check the hub's address.", {
      status: answer.status,
      code: "unexpected_response",
    });
  }
  return reply;
}
