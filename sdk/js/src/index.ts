export { AdminClient, type AdminClientOptions } from "./admin.js";
export type * as Admin from "./admin-types.js";
export {
  SmartElektroHub,
  SmartElektroHub as Client,
  SmartElektroHub as default,
  type ClientOptions,
} from "./client.js";
export * from "./errors.js";
export {
  OAuthApp,
  type OAuthAppOptions,
  type PendingAuthorization,
  type Tokens,
} from "./oauth.js";
export type { ListPromise } from "./pagination.js";
export type { SubscribeOptions, Subscription } from "./subscribe.js";
export type { ConnectionOptions, RequestOptions } from "./transport.js";
export type * from "./types.js";
export { verifyWebhook, type WebhookEvent } from "./webhooks.js";
