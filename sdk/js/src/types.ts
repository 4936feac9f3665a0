import type { components, operations } from "./schema.generated.js";

type Schemas = components["schemas"];

export type Account = Schemas["Account"];
/** How many records of a batch were stored, and how many were there already. */
export type BatchResult = Schemas["BatchResult"];
export type Billing = Schemas["Billing"];
/** A webhook with its signing secret, which is shown only this once. */
export type CreatedWebhook = Schemas["CreatedWebhook"];
/** One event for one webhook, and how sending it has gone. */
export type Delivery = Schemas["Delivery"];
/** A credential, as `auth.whoami` describes it. */
export type Identity = Schemas["Identity"];
/** What an import stored, how it read the file, and what a person should check. */
export type ImportResult = Schemas["ImportResult"];
/** A request that was refused or failed, and what to do about it. */
export type LoggedRequest = Schemas["LoggedRequest"];
/** The API's `Record`, renamed because TypeScript has a type of that name. */
export type MeterRecord = Schemas["Record"];
export type NewRecord = Schemas["NewRecord"];
export type NewStream = Schemas["NewStream"];
export type NewSubscriberToken = Schemas["NewSubscriberToken"];
export type NewWebhook = Schemas["NewWebhook"];
export type RecordChanges = Schemas["RecordChanges"];
export type Report = Schemas["Report"];
export type Stream = Schemas["Stream"];
export type StreamChanges = Schemas["StreamChanges"];
export type SubscriberToken = Schemas["SubscriberToken"];
export type UsageRow = Schemas["UsageRow"];
export type Webhook = Schemas["Webhook"];
export type WebhookChanges = Schemas["WebhookChanges"];
export type SecretRoll = Schemas["SecretRoll"];

/** An operation's query parameters. */
export type Query<Name extends keyof operations> = NonNullable<
  operations[Name]["parameters"]["query"]
>;

/** One page of a list. */
export type List<Item> = Omit<Schemas["StreamList"], "data"> & { data: Item[] };

/** What the gateway check tells a proxy. */
export interface CheckedCredential {
  account: string;
  credential: string;
  kind: string;
  scopes: string[];
  plan: string;
  /** The operator's own id for the account, or else the account's id. */
  external_id: string;
  /** Who consented. A key has nobody. */
  user: string | null;
}
