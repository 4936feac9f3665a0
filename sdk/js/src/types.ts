import type { components, operations } from "./schema.generated.js";

type Schemas = components["schemas"];

export type Account = Schemas["Account"];
export type BatchResult = Schemas["BatchResult"];
export type Billing = Schemas["Billing"];
export type CreatedWebhook = Schemas["CreatedWebhook"];
export type Delivery = Schemas["Delivery"];
export type Identity = Schemas["Identity"];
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
export type Webhook = Schemas["Webhook"];

export type Query<Name extends keyof operations> = NonNullable<
  operations[Name]["parameters"]["query"]
>;

export type List<Item> = Omit<Schemas["StreamList"], "data"> & { data: Item[] };

/** What the gateway check tells a proxy. */
export interface CheckedCredential {
  account: string;
  credential: string;
  kind: string;
  scopes: string[];
}
