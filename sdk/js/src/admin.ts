import {
  Accounts,
  Events,
  Keys,
  Members,
  PortalSessions,
} from "./admin-resources.js";
import { cleanCredential } from "./environment.js";
import { type ConnectionOptions, Transport } from "./transport.js";

export interface AdminClientOptions extends ConnectionOptions {
  /** From `admin-key create`. It is required, but may come straight from `process.env`. */
  adminKey: string | undefined;
}

/** A client for the operator's API. It belongs on the operator's own servers. */
export class AdminClient {
  readonly accounts: Accounts;
  readonly keys: Keys;
  readonly portalSessions: PortalSessions;
  readonly members: Members;
  readonly events: Events;

  constructor(options: AdminClientOptions) {
    const key = cleanCredential("adminKey", options.adminKey);
    const transport = new Transport({ current: () => key }, options);

    this.accounts = new Accounts(transport);
    this.keys = new Keys(transport);
    this.portalSessions = new PortalSessions(transport);
    this.members = new Members(transport);
    this.events = new Events(transport);
  }
}
