import type { components, operations } from "./admin-schema.generated.js";

type Schemas = components["schemas"];

export type Account = Schemas["Account"];
export type AccountChanges = Schemas["AccountChanges"];
export type CreatedAccount = Schemas["CreatedAccount"];
export type Event = Schemas["Event"];
export type ImportedKey = Schemas["ImportedKey"];
export type ImportResult = Schemas["ImportResult"];
export type Invitation = Schemas["CreatedInvitation"];
export type Key = Schemas["Key"];
export type KeyChanges = Schemas["KeyChanges"];
export type KeyRoll = Schemas["KeyRoll"];
export type Member = Schemas["Member"];
export type NewAccount = Schemas["NewAccount"];
export type NewInvitation = Schemas["NewInvitation"];
export type NewKey = Schemas["NewKey"];
export type NewPortalSession = Schemas["NewPortalSession"];
export type PortalSession = Schemas["PortalSession"];
export type UsageRow = Schemas["UsageRow"];

/** An operation's query parameters. */
export type Query<Name extends keyof operations> = NonNullable<
  operations[Name]["parameters"]["query"]
>;
