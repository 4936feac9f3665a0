// Made from docs/openapi.json by scripts/generate.
export interface paths {
    "/v2/account": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Get the account
         * @description It is the account that the credential belongs to.
         */
        get: operations["getAccount"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/account/billing": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Get this month's usage and amount
         * @description The month is the calendar month in UTC.
         */
        get: operations["getBilling"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/account/requests/{request_id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Look up a request that was refused or failed
         * @description The log has an account's latest 1,000 for 7 days, each within five seconds. An app sees only its own.
         */
        get: operations["getRequest"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/account/usage": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Accepted and refused requests, by day or by key
         * @description The counts show within five seconds, and are kept for 400 days. A day or a key with none has no row.
         */
        get: operations["getUsage"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/auth/check": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Check a credential for a reverse proxy
         * @description Any method gets the same answer. It has no body, and its headers say who is calling.
         */
        get: operations["check"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/auth/whoami": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Describe the credential in use
         * @description Any credential may ask, whatever its scopes.
         */
        get: operations["whoami"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/records/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Get a record
         * @description A draft is hidden from the publishable key.
         */
        get: operations["getRecord"];
        put?: never;
        post?: never;
        /**
         * Delete a record
         * @description This cannot be undone, so it needs `streams:write` as well as `reports:write`. The record leaves the reports at once, and webhooks get `record.deleted` unless it was a draft.
         */
        delete: operations["deleteRecord"];
        options?: never;
        head?: never;
        /**
         * Correct a record
         * @description The reports follow the correction, and webhooks get `record.updated`.
         */
        patch: operations["updateRecord"];
        trace?: never;
    };
    "/v2/records/{id}/publish": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Publish a draft
         * @description This cannot be undone. A record that is published already stays as it is.
         */
        post: operations["publishRecord"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/reports": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a stream's reports by local day or month
         * @description The oldest comes first. With `Accept: text/csv`, the reply is the whole range as a spreadsheet.
         */
        get: operations["listReports"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/reports/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Get a report
         * @description With `Accept: text/csv`, the reply is a spreadsheet.
         */
        get: operations["getReport"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/streams": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List streams, newest first
         * @description The publishable key sees only the streams that are not private.
         */
        get: operations["listStreams"];
        put?: never;
        /**
         * Create a stream
         * @description A stream holds one meter's readings. Only `name` is required.
         */
        post: operations["createStream"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/streams/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Get a stream
         * @description A stream that the credential may not see answers like one that does not exist.
         */
        get: operations["getStream"];
        put?: never;
        post?: never;
        /**
         * Delete a stream and its records
         * @description This cannot be undone, and the stream's live feeds close.
         */
        delete: operations["deleteStream"];
        options?: never;
        head?: never;
        /**
         * Change a stream
         * @description A field that is left out keeps its value. Changing `timezone` or `fields` reinterprets all stored records. Without `streams:read`, the reply has only `id` and what was sent.
         */
        patch: operations["updateStream"];
        trace?: never;
    };
    "/v2/streams/{id}/import": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Import a spreadsheet
         * @description The body is a CSV or xlsx file of up to 64 MiB, which is stored whole or not at all. Where the file can be read in two ways, the reply is 400, and its `param` names the parameter that settles it.
         */
        post: operations["importRecords"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/streams/{id}/live": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Follow published records as Server-Sent Events
         * @description The events are `record`, `gap` and `error`. A reader that was cut off can resume for 24 hours.
         */
        get: operations["followStream"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/streams/{id}/records": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a stream's records by time
         * @description The publishable key sees no drafts. With `Accept: text/csv` the reply is the whole range as one file, which an import reads back unchanged.
         */
        get: operations["listRecords"];
        put?: never;
        /**
         * Store one record, or a batch whole or not at all
         * @description The body is one record, or an array of up to 10,000, whose reply has the counts `created` and `duplicates`. Sending the same record again is harmless, and gives 200. Other values at the same time are a `conflict`.
         */
        post: operations["createRecords"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/subscriber-tokens": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Create a short-lived token for live feeds
         * @description It opens these streams' live feeds and nothing else, and may be put in an address as `?token=`.
         */
        post: operations["createSubscriberToken"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/webhooks": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List webhooks
         * @description An app sees only its own.
         */
        get: operations["listWebhooks"];
        put?: never;
        /**
         * Create a webhook
         * @description Its events carry only what this credential may read. Keep the reply's `secret`, which is not shown again.
         */
        post: operations["createWebhook"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/webhooks/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Delete a webhook
         * @description Its deliveries are deleted too, even those that are still waiting.
         */
        delete: operations["deleteWebhook"];
        options?: never;
        head?: never;
        /**
         * Change, disable or enable a webhook
         * @description Whoever changes `url` or `events` becomes its creator: its events carry only what they may read, and it ends with them. Earlier deliveries never go to a new address.
         */
        patch: operations["updateWebhook"];
        trace?: never;
    };
    "/v2/webhooks/{id}/deliveries": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a webhook's deliveries, newest first
         * @description They are kept for 30 days.
         */
        get: operations["listDeliveries"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/webhooks/{id}/roll-secret": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Replace a webhook's secret
         * @description During the overlap, each delivery is signed with both the old secret and the new one.
         */
        post: operations["rollWebhookSecret"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v2/webhooks/{id}/test": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Send a test event
         * @description Queues one `webhook.test` event, which is tried once. The list of deliveries shows how it went.
         */
        post: operations["testWebhook"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
}
export type webhooks = Record<string, never>;
export interface components {
    schemas: {
        Account: {
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /** @description Its first owner's address. Empty if it has no owner. */
            email: string;
            /** @description Whether that address has been confirmed. */
            email_confirmed: boolean;
            /** @description Its id. */
            id: string;
            /** @description The account's name. */
            name: string;
            /** @description The name of the account's plan. */
            plan: string;
        };
        BatchResult: {
            /**
             * Format: uint
             * @description For an array: how many records were stored.
             */
            created: number;
            /**
             * Format: uint
             * @description For an array: how many the stream already held with the same values.
             */
            duplicates: number;
        };
        Billing: {
            /**
             * Format: int64
             * @description What the month has come to so far, in minor units.
             */
            amount: number;
            /** @description The currency's ISO 4217 code. */
            currency: string;
            /**
             * Format: date-time
             * @description When the next month begins.
             */
            end: string;
            /** @description The calendar month in UTC, such as `2026-03`. */
            month: string;
            /** @description The name of the account's plan. */
            plan: string;
            /**
             * Format: date-time
             * @description When the month began.
             */
            start: string;
            /** @description What has been counted in the month. */
            usage: components["schemas"]["Usage"];
        };
        /** @description Without `streams:read`, only `id` and the fields that were sent. */
        ChangedStream: components["schemas"]["Stream"] | {
            [key: string]: unknown;
        };
        CreatedWebhook: {
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /** @description The events that it listens for. */
            events: components["schemas"]["EventType"][];
            /** @description Its id. */
            id: string;
            /** @description For checking signatures. It is shown only in this reply. */
            secret: string;
            /** @description A disabled webhook gets nothing, and misses what happens meanwhile. */
            status: components["schemas"]["WebhookStatus"];
            /** @description Where events are posted: a public https address. */
            url: string;
        };
        /** @enum {string} */
        CredentialKind: "secret" | "publishable" | "restricted" | "access_token" | "subscriber_token";
        /** @enum {string} */
        DateOrder: "dmy" | "mdy" | "ymd";
        /** @enum {string} */
        DecimalMark: "comma" | "point";
        Delivery: {
            /**
             * Format: int64
             * @description How often it has been tried.
             */
            attempts: number;
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /** @description Why the last attempt got no answer: `timeout`, `connection_failed` or `target_not_allowed`. Or `address_changed`, if it was given up for that. */
            error: string | null;
            /** @description Sent as `webhook-id`, the same in every attempt. */
            id: string;
            /**
             * Format: date-time
             * @description When it was last tried.
             */
            last_attempt_at: string | null;
            /**
             * Format: date-time
             * @description When it will be tried next.
             */
            next_attempt_at: string | null;
            /**
             * Format: int64
             * @description The receiver's HTTP status in the last attempt.
             */
            response_status: number | null;
            /** @description It is `pending` while another attempt is to come. */
            status: components["schemas"]["DeliveryStatus"];
            /**
             * @description The event's type.
             * @enum {string}
             */
            type: "record.published" | "record.updated" | "stream.created" | "stream.updated" | "stream.deleted" | "record.deleted" | "webhook.test";
            /** @description The webhook's id. */
            webhook: string;
        };
        DeliveryList: {
            /** @description The items of this page. */
            data: components["schemas"]["Delivery"][];
            /** @description Whether another page follows. */
            has_more: boolean;
            /** @description Pass it as `cursor` to get the next page. */
            next_cursor: string | null;
        };
        /** @enum {string} */
        DeliveryStatus: "pending" | "delivered" | "failed";
        /** @enum {string} */
        Direction: "asc" | "desc";
        ErrorBody: {
            /** @description What went wrong. */
            error: components["schemas"]["ErrorDetail"];
        };
        ErrorDetail: {
            /** @description The error's code, which is stable. */
            code: string;
            /** @description What to do, in the language of `Accept-Language`. */
            message: string;
            /** @description The field at fault. */
            param?: string | null;
            /** @description The request's id, as in an error and in the header `X-Request-Id`. */
            request_id: string;
        };
        /** @enum {string} */
        EventType: "record.published" | "record.updated" | "stream.created" | "stream.updated" | "stream.deleted" | "record.deleted";
        Field: {
            /**
             * @description `gauge` is a level, `amount` is what one interval used, and `counter` is a running register.
             * @default gauge
             */
            kind?: components["schemas"]["FieldKind"];
            /** @description The unit, such as `kWh`. It is only a label. */
            unit?: string | null;
        };
        /**
         * @description `gauge` is a level, `amount` is what one interval used, `counter` is a running register.
         * @enum {string}
         */
        FieldKind: "gauge" | "amount" | "counter";
        /** @description A gauge has `min`, `max` and `mean`; an amount or a counter has `total`. */
        FieldReport: {
            /** @description It is there, and true, if the period has no reading of this counter. The total is then a share of the growth between two other readings. */
            estimated?: boolean;
            /** @description `gauge` is a level, `amount` is what one interval used, and `counter` is a running register. */
            kind: components["schemas"]["FieldKind"];
            /**
             * Format: double
             * @description A gauge's highest reading.
             */
            max?: number | null;
            /**
             * Format: double
             * @description The mean of a gauge's readings.
             */
            mean?: number | null;
            /**
             * Format: double
             * @description A gauge's lowest reading.
             */
            min?: number | null;
            /**
             * Format: uint32
             * @description How often a counter started again from a lower reading. It is left out if that never happened.
             */
            resets?: number | null;
            /**
             * Format: double
             * @description An amount's sum, or a counter's growth.
             */
            total?: number | null;
            /** @description The unit, such as `kWh`. It is only a label. */
            unit?: string | null;
        };
        Identity: {
            /** @description The account's id. */
            account: string;
            /** @description The app, for an OAuth token. */
            client_id?: string | null;
            /**
             * Format: date-time
             * @description When it stops working by itself, if it ever does.
             */
            expires_at: string | null;
            /** @description The key's id or the grant's. A subscriber token has its parent's. */
            id: string;
            /** @description What kind of credential it is. */
            kind: components["schemas"]["CredentialKind"];
            /** @description All that it may do. */
            scopes: string[];
            /** @description What a subscriber token may follow. */
            streams?: string[] | null;
        };
        ImportColumn: {
            /** @description The column's header in the file. */
            header: string;
            /** @description A guess at its kind. An import does not change the stream's `fields`. */
            looks_like: components["schemas"]["FieldKind"];
            /** @description The name of its value in the records. */
            name: string;
            /** @description The unit that the file names. */
            unit: string | null;
        };
        /** @description How the file was read. */
        ImportLayout: {
            /** @description The columns that became values. */
            columns: components["schemas"]["ImportColumn"][];
            /** @description The order of day, month and year in a date such as `02/03/2024`. */
            date_order: components["schemas"]["DateOrder"] | null;
            /** @description The decimal mark. */
            decimal: components["schemas"]["DecimalMark"] | null;
            /** @description A CSV file's encoding. */
            encoding: string | null;
            /**
             * Format: uint
             * @description The number of the row with the headers.
             */
            header_row: number | null;
            /** @description The three earliest and the three latest rows. */
            sample: components["schemas"]["ImportRow"][];
            /** @description What parts a CSV file's cells. */
            separator: string | null;
            /** @description The sheet of an xlsx file. */
            sheet: string | null;
            /** @description The header of the column that holds the time. A date and a time of day in two columns are `Date + Time`. */
            time_column: string;
        };
        /** @description What an import did, or with `dry_run` would do. */
        ImportResult: {
            /**
             * Format: uint
             * @description How many records are new.
             */
            created: number;
            /**
             * Format: uint
             * @description How many rows the stream already held, or the file repeated.
             */
            duplicates: number;
            /**
             * Format: uint
             * @description How many stored records were corrected.
             */
            replaced: number;
            /**
             * Format: uint
             * @description How many of the table's rows held no reading, such as totals and gaps.
             */
            skipped: number;
            /** @description How the file was read. */
            understood: components["schemas"]["ImportLayout"];
            /** @description What a person should check. */
            warnings: components["schemas"]["ImportWarning"][];
        };
        ImportRow: {
            /**
             * Format: uint
             * @description The row's number in the file, from 1.
             */
            row: number;
            /**
             * Format: date-time
             * @description The time of its record.
             */
            time: string;
            /** @description The values of its record. */
            values: {
                [key: string]: number;
            };
        };
        ImportWarning: {
            /** @description The kind of warning. */
            code: components["schemas"]["WarningCode"];
            /** @description What was found, in the language of the request. */
            message: string;
            /**
             * Format: uint
             * @description The row's number in the file, from 1.
             */
            row: number | null;
        };
        LoggedRequest: {
            /** @description The IP address that it came from. */
            address: string;
            /** @description What to do about it, in the language of `Accept-Language`. */
            advice: string;
            /** @description The error's code, which is stable. */
            code: string;
            /** @description A key's id, or an app's client id. */
            key: string;
            /** @description Its HTTP method. */
            method: string;
            /** @description Its path, without the query. */
            path: string;
            /** @description The request's id, as in an error and in the header `X-Request-Id`. */
            request_id: string;
            /**
             * Format: int64
             * @description The HTTP status that it got.
             */
            status: number;
            /**
             * Format: date-time
             * @description When it was answered.
             */
            time: string;
        };
        NewRecord: {
            /**
             * @description A draft is in no report, feed or webhook.
             * @default published
             */
            status?: components["schemas"]["RecordStatus"];
            /**
             * Format: date-time
             * @description The instant of the reading, from 1970 to 2100. Now by default.
             */
            time?: string | null;
            /** @description Numbers between ±1e100, by name. */
            values: components["schemas"]["Values"];
        };
        NewRecords: components["schemas"]["NewRecord"] | components["schemas"]["NewRecord"][];
        /** @description What a caller may set. `name` is required when creating; a field that is left out keeps its value. */
        NewStream: {
            /** @description Free text. */
            description?: string | null;
            /** @description How each value is summed up, by its name. One that is not declared is a gauge. A change replaces them all. */
            fields?: {
                [key: string]: components["schemas"]["Field"];
            };
            /** @description Any object up to 16 KiB, which the publishable key never sees. A change replaces it whole. */
            metadata?: {
                [key: string]: unknown;
            } | null;
            /** @description A name for people. */
            name: string;
            /** @description A private stream is hidden from the publishable key. A new stream is private unless it says otherwise, and making one public also needs `reports:read`. */
            private?: boolean;
            /**
             * @description The IANA zone whose days and months the reports follow; `UTC` for a new stream that names none.
             * @example Europe/Berlin
             */
            timezone?: string;
        };
        NewSubscriberToken: {
            /** @description The ids of the streams that it may follow. */
            streams: string[];
            /**
             * Format: int64
             * @description Seconds; 900 by default. The token never outlives the credential that made it.
             */
            ttl?: number | null;
        };
        NewWebhook: {
            /** @description The events that it listens for. */
            events: components["schemas"]["EventType"][];
            /**
             * @description Where events are posted: a public https address.
             * @example https://hooks.example.com/meters
             */
            url: string;
        };
        /** @enum {string} */
        PeriodKind: "day" | "month";
        Record: {
            /** @description Its id. */
            id: string;
            /** @description A draft is in no report, feed or webhook. */
            status: components["schemas"]["RecordStatus"];
            /** @description The stream's id. */
            stream: string;
            /**
             * Format: date-time
             * @description The instant of the reading.
             */
            time: string;
            /** @description Numbers between ±1e100, by name. */
            values: {
                [key: string]: number;
            };
        };
        RecordChanges: {
            /** @description A draft can be published, but not the other way round. */
            status?: components["schemas"]["RecordStatus"];
            /**
             * Format: date-time
             * @description A record cannot move, so only its own time is accepted.
             */
            time?: string;
            /** @description They replace all of the record's values. */
            values?: components["schemas"]["Values"];
        };
        RecordList: {
            /** @description The items of this page. */
            data: components["schemas"]["Record"][];
            /** @description Whether another page follows. */
            has_more: boolean;
            /** @description Pass it as `cursor` to get the next page. */
            next_cursor: string | null;
        };
        /** @enum {string} */
        RecordStatus: "published" | "draft";
        Report: {
            /**
             * Format: uint64
             * @description Published records in the period.
             */
            count: number;
            /**
             * Format: date-time
             * @description When the next period begins.
             */
            end: string;
            /** @description Each value's figures, by its name. */
            fields: {
                [key: string]: components["schemas"]["FieldReport"];
            };
            /** @description Its id. */
            id: string;
            /** @description The local day or month, such as `2026-03-27` or `2026-03`. */
            label: string;
            /** @description Whether a report is for a day or a month. */
            period: components["schemas"]["PeriodKind"];
            /**
             * Format: date-time
             * @description When the period begins.
             */
            start: string;
            /** @description The stream's id. */
            stream: string;
        };
        ReportList: {
            /** @description The items of this page. */
            data: components["schemas"]["Report"][];
            /** @description Whether another page follows. */
            has_more: boolean;
            /** @description Pass it as `cursor` to get the next page. */
            next_cursor: string | null;
        };
        SecretRoll: {
            /**
             * Format: int64
             * @description Seconds for which the old secret signs too.
             * @default 0
             */
            overlap?: number;
        };
        Stream: {
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /** @description Free text. */
            description: string | null;
            /** @description How each value is summed up, by its name. One that is not declared is a gauge. A change replaces them all. */
            fields: {
                [key: string]: components["schemas"]["Field"];
            };
            /** @description Its id. */
            id: string;
            /** @description Any object up to 16 KiB, which the publishable key never sees. A change replaces it whole. */
            metadata?: {
                [key: string]: unknown;
            } | null;
            /** @description A name for people. */
            name: string;
            /** @description A private stream is hidden from the publishable key. A new stream is private unless it says otherwise, and making one public also needs `reports:read`. */
            private: boolean;
            /** @description The IANA zone whose days and months the reports follow; `UTC` for a new stream that names none. */
            timezone: string;
            /**
             * Format: date-time
             * @description When it was last changed.
             */
            updated_at: string;
        };
        /** @description What a caller may set. `name` is required when creating; a field that is left out keeps its value. */
        StreamChanges: {
            /** @description Free text. */
            description?: string | null;
            /** @description How each value is summed up, by its name. One that is not declared is a gauge. A change replaces them all. */
            fields?: {
                [key: string]: components["schemas"]["Field"];
            };
            /** @description Any object up to 16 KiB, which the publishable key never sees. A change replaces it whole. */
            metadata?: {
                [key: string]: unknown;
            } | null;
            /** @description A name for people. */
            name?: string;
            /** @description A private stream is hidden from the publishable key. A new stream is private unless it says otherwise, and making one public also needs `reports:read`. */
            private?: boolean;
            /**
             * @description The IANA zone whose days and months the reports follow; `UTC` for a new stream that names none.
             * @example Europe/Berlin
             */
            timezone?: string;
        };
        StreamList: {
            /** @description The items of this page. */
            data: components["schemas"]["Stream"][];
            /** @description Whether another page follows. */
            has_more: boolean;
            /** @description Pass it as `cursor` to get the next page. */
            next_cursor: string | null;
        };
        SubscriberToken: {
            /**
             * Format: date-time
             * @description When it stops working.
             */
            expires_at: string;
            /** @description The token itself. */
            token: string;
        };
        /** @enum {string} */
        TimeMarks: "start" | "end";
        Usage: {
            /**
             * Format: int64
             * @description Requests with the publishable key or its subscriber tokens. Free unless the plan says otherwise.
             */
            publishable_requests: number;
            /**
             * Format: int64
             * @description Records stored, not counting duplicates.
             */
            records: number;
            /**
             * Format: int64
             * @description Accepted requests, apart from the publishable key's.
             */
            requests: number;
        };
        UsageRow: {
            /** @description With `group_by=day`: the day in UTC. */
            day?: string | null;
            /** @description With `group_by=key`: a key's id, or an app's client id. */
            key?: string | null;
            /**
             * Format: int64
             * @description Requests that were refused for a dead credential, an allow-list, a scope, a rate or the quota.
             */
            refused: number;
            /**
             * Format: int64
             * @description Accepted requests.
             */
            requests: number;
        };
        UsageRowList: {
            /** @description The items of this page. */
            data: components["schemas"]["UsageRow"][];
            /** @description Whether another page follows. */
            has_more: boolean;
            /** @description Pass it as `cursor` to get the next page. */
            next_cursor: string | null;
        };
        Values: {
            [key: string]: number;
        };
        /** @enum {string} */
        WarningCode: "skipped_column" | "skipped_rows" | "short_rows" | "times" | "gap" | "spike" | "drop" | "outlier" | "undeclared_field" | "overlap" | "overtaken";
        Webhook: {
            /**
             * Format: date-time
             * @description When it was created.
             */
            created_at: string;
            /** @description The events that it listens for. */
            events: components["schemas"]["EventType"][];
            /** @description Its id. */
            id: string;
            /** @description A disabled webhook gets nothing, and misses what happens meanwhile. */
            status: components["schemas"]["WebhookStatus"];
            /** @description Where events are posted: a public https address. */
            url: string;
        };
        WebhookChanges: {
            /** @description The events that it listens for. */
            events?: components["schemas"]["EventType"][] | null;
            /** @description A disabled webhook gets nothing, and misses what happens meanwhile. */
            status?: components["schemas"]["WebhookStatus"] | null;
            /** @description Where events are posted: a public https address. */
            url?: string | null;
        };
        WebhookList: {
            /** @description The items of this page. */
            data: components["schemas"]["Webhook"][];
            /** @description Whether another page follows. */
            has_more: boolean;
            /** @description Pass it as `cursor` to get the next page. */
            next_cursor: string | null;
        };
        /** @enum {string} */
        WebhookStatus: "enabled" | "disabled" | "paused";
    };
    responses: never;
    parameters: never;
    requestBodies: never;
    headers: never;
    pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
    getAccount: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "email": "you@example.com",
                     *       "email_confirmed": true,
                     *       "id": "acct_g5rw2ykd7xq4mt3zbn6hcv2f",
                     *       "name": "My company",
                     *       "plan": "free"
                     *     }
                     */
                    "application/json": components["schemas"]["Account"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    getBilling: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "amount": 0,
                     *       "currency": "EUR",
                     *       "end": "2026-04-01T00:00:00Z",
                     *       "month": "2026-03",
                     *       "plan": "free",
                     *       "start": "2026-03-01T00:00:00Z",
                     *       "usage": {
                     *         "publishable_requests": 0,
                     *         "records": 2976,
                     *         "requests": 1280
                     *       }
                     *     }
                     */
                    "application/json": components["schemas"]["Billing"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    getRequest: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description The request's id, as in an error and in the header `X-Request-Id`. */
                request_id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "address": "203.0.113.7",
                     *       "advice": "This needs the scope account:read. Use a credential that has it: edit a restricted key, or have the app ask for it.",
                     *       "code": "insufficient_scope",
                     *       "key": "key_t3xq7ndw5kb2hy6cvr4mzf7e",
                     *       "method": "GET",
                     *       "path": "/v2/account",
                     *       "request_id": "req_5f0c1d9a7b3e46c28a10",
                     *       "status": 403,
                     *       "time": "2026-03-27T09:00:00Z"
                     *     }
                     */
                    "application/json": components["schemas"]["LoggedRequest"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    getUsage: {
        parameters: {
            query?: {
                /** @description The first day, in UTC. By default the same as `to`. */
                from?: string;
                /** @description Whether a row is a day, or a key or an app. */
                group_by?: "day" | "key";
                /** @description The last day, which is included. By default today. */
                to?: string;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
                /** @description The most items on a page; 100 by default. */
                limit?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "data": [
                     *         {
                     *           "key": "key_t3xq7ndw5kb2hy6cvr4mzf7e",
                     *           "refused": 3,
                     *           "requests": 1280
                     *         }
                     *       ],
                     *       "has_more": false,
                     *       "next_cursor": null
                     *     }
                     */
                    "application/json": components["schemas"]["UsageRowList"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    check: {
        parameters: {
            query: {
                /** @description Every scope that is needed, separated by spaces. */
                scope: string;
                /** @description Whether publishable keys are accepted too. */
                allow?: "publishable" | "none";
                /** @description Puts a refusal in headers, in the form that nginx can pass on. */
                proxy?: "nginx";
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Accepted. Any method gets the same answer. */
            200: {
                headers: {
                    /** @description The account's id. */
                    "X-Auth-Account": string;
                    /** @description The key's id, or the OAuth grant's. */
                    "X-Auth-Credential": string;
                    /** @description The operator's own id for the account, or nothing. */
                    "X-Auth-External-Id": string;
                    /** @description What kind of credential it is. */
                    "X-Auth-Kind": string;
                    /** @description The name of the account's plan. */
                    "X-Auth-Plan": string;
                    /** @description All of its scopes, separated by spaces. */
                    "X-Auth-Scopes": string;
                    /** @description The id of the user who consented. Empty for a key. */
                    "X-Auth-User": string;
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    whoami: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "account": "acct_g5rw2ykd7xq4mt3zbn6hcv2f",
                     *       "expires_at": null,
                     *       "id": "key_t3xq7ndw5kb2hy6cvr4mzf7e",
                     *       "kind": "restricted",
                     *       "scopes": [
                     *         "account:read"
                     *       ]
                     *     }
                     */
                    "application/json": components["schemas"]["Identity"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    getRecord: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "id": "rec_3f9c1e7a52d04b6864dfdb5b94400",
                     *       "status": "published",
                     *       "stream": "str_3f9c1e7a52d04b68",
                     *       "time": "2026-03-27T09:00:00Z",
                     *       "values": {
                     *         "import": 1503.4
                     *       }
                     *     }
                     */
                    "application/json": components["schemas"]["Record"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    deleteRecord: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Deleted */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    updateRecord: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "values": {
                 *         "import": 1503.9
                 *       }
                 *     }
                 */
                "application/json": components["schemas"]["RecordChanges"];
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "id": "rec_3f9c1e7a52d04b6864dfdb5b94400",
                     *       "status": "published",
                     *       "stream": "str_3f9c1e7a52d04b68",
                     *       "time": "2026-03-27T09:00:00Z",
                     *       "values": {
                     *         "import": 1503.9
                     *       }
                     *     }
                     */
                    "application/json": components["schemas"]["Record"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed, storage_full */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    publishRecord: {
        parameters: {
            query?: never;
            header?: {
                /** @description For 24 hours, the same request with the same key gets the first reply again. */
                "Idempotency-Key"?: string;
            };
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "id": "rec_3f9c1e7a52d04b6864dfdb5b94400",
                     *       "status": "published",
                     *       "stream": "str_3f9c1e7a52d04b68",
                     *       "time": "2026-03-27T09:00:00Z",
                     *       "values": {
                     *         "import": 1503.4
                     *       }
                     *     }
                     */
                    "application/json": components["schemas"]["Record"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed, storage_full */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    listReports: {
        parameters: {
            query: {
                /** @description The first label, such as `2026-03-27` or `2026-03`. */
                from?: string;
                /** @description Whether a report is for a day or a month. */
                period?: components["schemas"]["PeriodKind"];
                /** @description The stream's id. */
                stream: string;
                /** @description The last label, included. */
                to?: string;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
                /** @description The most items on a page; 100 by default. */
                limit?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "data": [
                     *         {
                     *           "count": 2976,
                     *           "end": "2026-03-31T22:00:00Z",
                     *           "fields": {
                     *             "import": {
                     *               "kind": "counter",
                     *               "total": 312.5,
                     *               "unit": "kWh"
                     *             }
                     *           },
                     *           "id": "rep_…",
                     *           "label": "2026-03",
                     *           "period": "month",
                     *           "start": "2026-02-28T23:00:00Z",
                     *           "stream": "str_3f9c1e7a52d04b68"
                     *         }
                     *       ],
                     *       "has_more": false,
                     *       "next_cursor": null
                     *     }
                     */
                    "application/json": components["schemas"]["ReportList"];
                    "text/csv": string;
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    getReport: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "count": 2976,
                     *       "end": "2026-03-31T22:00:00Z",
                     *       "fields": {
                     *         "import": {
                     *           "kind": "counter",
                     *           "total": 312.5,
                     *           "unit": "kWh"
                     *         }
                     *       },
                     *       "id": "rep_…",
                     *       "label": "2026-03",
                     *       "period": "month",
                     *       "start": "2026-02-28T23:00:00Z",
                     *       "stream": "str_3f9c1e7a52d04b68"
                     *     }
                     */
                    "application/json": components["schemas"]["Report"];
                    "text/csv": string;
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    listStreams: {
        parameters: {
            query?: {
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
                /** @description The most items on a page; 100 by default. */
                limit?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "data": [
                     *         {
                     *           "created_at": "2026-03-27T09:00:00Z",
                     *           "description": null,
                     *           "fields": {
                     *             "import": {
                     *               "kind": "counter",
                     *               "unit": "kWh"
                     *             }
                     *           },
                     *           "id": "str_3f9c1e7a52d04b68",
                     *           "metadata": {},
                     *           "name": "Main meter",
                     *           "private": false,
                     *           "timezone": "Europe/Berlin",
                     *           "updated_at": "2026-03-27T09:00:00Z"
                     *         }
                     *       ],
                     *       "has_more": false,
                     *       "next_cursor": null
                     *     }
                     */
                    "application/json": components["schemas"]["StreamList"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    createStream: {
        parameters: {
            query?: never;
            header?: {
                /** @description For 24 hours, the same request with the same key gets the first reply again. */
                "Idempotency-Key"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "fields": {
                 *         "import": {
                 *           "kind": "counter",
                 *           "unit": "kWh"
                 *         }
                 *       },
                 *       "name": "Main meter",
                 *       "timezone": "Europe/Berlin"
                 *     }
                 */
                "application/json": components["schemas"]["NewStream"];
            };
        };
        responses: {
            /** @description Created */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "description": null,
                     *       "fields": {
                     *         "import": {
                     *           "kind": "counter",
                     *           "unit": "kWh"
                     *         }
                     *       },
                     *       "id": "str_3f9c1e7a52d04b68",
                     *       "metadata": {},
                     *       "name": "Main meter",
                     *       "private": false,
                     *       "timezone": "Europe/Berlin",
                     *       "updated_at": "2026-03-27T09:00:00Z"
                     *     }
                     */
                    "application/json": components["schemas"]["Stream"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed, storage_full */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    getStream: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "description": null,
                     *       "fields": {
                     *         "import": {
                     *           "kind": "counter",
                     *           "unit": "kWh"
                     *         }
                     *       },
                     *       "id": "str_3f9c1e7a52d04b68",
                     *       "metadata": {},
                     *       "name": "Main meter",
                     *       "private": false,
                     *       "timezone": "Europe/Berlin",
                     *       "updated_at": "2026-03-27T09:00:00Z"
                     *     }
                     */
                    "application/json": components["schemas"]["Stream"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    deleteStream: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Deleted */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    updateStream: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "name": "Garage"
                 *     }
                 */
                "application/json": components["schemas"]["StreamChanges"];
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "description": null,
                     *       "fields": {
                     *         "import": {
                     *           "kind": "counter",
                     *           "unit": "kWh"
                     *         }
                     *       },
                     *       "id": "str_3f9c1e7a52d04b68",
                     *       "metadata": {},
                     *       "name": "Garage",
                     *       "private": false,
                     *       "timezone": "Europe/Berlin",
                     *       "updated_at": "2026-03-27T09:00:00Z"
                     *     }
                     */
                    "application/json": components["schemas"]["ChangedStream"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed, storage_full */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    importRecords: {
        parameters: {
            query?: {
                /** @description `HEADER` takes a column, and `HEADER:NAME` also names its value. Repeat it for each column. By default, every column of numbers is taken. */
                columns?: string[];
                /** @description The order of day, month and year in a date such as `02/03/2024`. */
                date_order?: components["schemas"]["DateOrder"];
                /** @description The decimal mark. */
                decimal?: components["schemas"]["DecimalMark"];
                /** @description Checks the file and gives the same reply, but stores nothing. */
                dry_run?: boolean;
                /** @description Such as `windows-1251`. A byte-order mark in the file outranks it. */
                encoding?: string;
                /** @description Lets the file's values correct stored ones. Without it, a difference is a `conflict`. */
                replace?: boolean;
                /** @description The sheet to read, if several have a table. */
                sheet?: string;
                /** @description The header of the column that holds the time. A date and a time of day in two columns are `Date + Time`. */
                time_column?: string;
                /** @description With `end`, a row's time closes its interval, and its record is stored at the interval's start. */
                time_marks?: components["schemas"]["TimeMarks"];
            };
            header?: {
                /** @description For 24 hours, the same request with the same key gets the first reply again. */
                "Idempotency-Key"?: string;
            };
            path: {
                /** @description The stream's id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": string;
                /**
                 * @example Date;Reading
                 *     25.02.2026;1 190,9
                 */
                "text/csv": string;
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created": 1,
                     *       "duplicates": 0,
                     *       "replaced": 0,
                     *       "skipped": 0,
                     *       "understood": {
                     *         "columns": [
                     *           {
                     *             "header": "Reading",
                     *             "looks_like": "counter",
                     *             "name": "import",
                     *             "unit": null
                     *           }
                     *         ],
                     *         "date_order": "dmy",
                     *         "decimal": "comma",
                     *         "encoding": "UTF-8",
                     *         "header_row": 1,
                     *         "sample": [
                     *           {
                     *             "row": 2,
                     *             "time": "2026-02-24T23:00:00Z",
                     *             "values": {
                     *               "import": 1190.9
                     *             }
                     *           }
                     *         ],
                     *         "separator": ";",
                     *         "sheet": null,
                     *         "time_column": "Date"
                     *       },
                     *       "warnings": []
                     *     }
                     */
                    "application/json": components["schemas"]["ImportResult"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed, storage_full */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    followStream: {
        parameters: {
            query?: {
                /** @description As `Last-Event-ID`, which wins. It is for a new `EventSource`, which cannot set that header. */
                last_event_id?: string;
            };
            header?: {
                /** @description The id of the last event that was read, to resume after it. */
                "Last-Event-ID"?: string;
            };
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example id: …
                     *     event: record
                     *     data: {"id":"rec_3f9c1e7a52d04b6864dfdb5b94400","stream":"str_3f9c1e7a52d04b68","time":"2026-03-27T09:00:00Z","status":"published","values":{"import":1503.4}}
                     */
                    "text/event-stream": string;
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    listRecords: {
        parameters: {
            query?: {
                /** @description The earliest time, included. */
                from?: string;
                /** @description The order by time. */
                order?: components["schemas"]["Direction"];
                /** @description The end, not included. */
                to?: string;
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
                /** @description The most items on a page; 100 by default. */
                limit?: number;
            };
            header?: never;
            path: {
                /** @description The stream's id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "data": [
                     *         {
                     *           "id": "rec_3f9c1e7a52d04b6864dfdb5b94400",
                     *           "status": "published",
                     *           "stream": "str_3f9c1e7a52d04b68",
                     *           "time": "2026-03-27T09:00:00Z",
                     *           "values": {
                     *             "import": 1503.4
                     *           }
                     *         }
                     *       ],
                     *       "has_more": false,
                     *       "next_cursor": null
                     *     }
                     */
                    "application/json": components["schemas"]["RecordList"];
                    "text/csv": string;
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    createRecords: {
        parameters: {
            query?: never;
            header?: {
                /** @description For 24 hours, the same request with the same key gets the first reply again. */
                "Idempotency-Key"?: string;
            };
            path: {
                /** @description The stream's id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "time": "2026-03-27T10:00:00+01:00",
                 *       "values": {
                 *         "import": 1503.4
                 *       }
                 *     }
                 */
                "application/json": components["schemas"]["NewRecords"];
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Record"];
                };
            };
            /** @description Created */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "id": "rec_3f9c1e7a52d04b6864dfdb5b94400",
                     *       "status": "published",
                     *       "stream": "str_3f9c1e7a52d04b68",
                     *       "time": "2026-03-27T09:00:00Z",
                     *       "values": {
                     *         "import": 1503.4
                     *       }
                     *     }
                     */
                    "application/json": components["schemas"]["Record"] | components["schemas"]["BatchResult"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed, storage_full */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    createSubscriberToken: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "streams": [
                 *         "$STREAM"
                 *       ]
                 *     }
                 */
                "application/json": components["schemas"]["NewSubscriberToken"];
            };
        };
        responses: {
            /** @description Created */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "expires_at": "2026-03-27T09:15:00Z",
                     *       "token": "eh_st_…"
                     *     }
                     */
                    "application/json": components["schemas"]["SubscriberToken"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    listWebhooks: {
        parameters: {
            query?: {
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
                /** @description The most items on a page; 100 by default. */
                limit?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "data": [
                     *         {
                     *           "created_at": "2026-03-27T09:00:00Z",
                     *           "events": [
                     *             "record.published"
                     *           ],
                     *           "id": "wh_mfz2c6vqy4n7hd3krt5wxg2a",
                     *           "status": "enabled",
                     *           "url": "https://hooks.example.com/meters"
                     *         }
                     *       ],
                     *       "has_more": false,
                     *       "next_cursor": null
                     *     }
                     */
                    "application/json": components["schemas"]["WebhookList"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    createWebhook: {
        parameters: {
            query?: never;
            header?: {
                /** @description For 24 hours, the same request with the same key gets the first reply again. */
                "Idempotency-Key"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "events": [
                 *         "record.published"
                 *       ],
                 *       "url": "https://hooks.example.com/meters"
                 *     }
                 */
                "application/json": components["schemas"]["NewWebhook"];
            };
        };
        responses: {
            /** @description Created */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "events": [
                     *         "record.published"
                     *       ],
                     *       "id": "wh_mfz2c6vqy4n7hd3krt5wxg2a",
                     *       "secret": "whsec_…",
                     *       "status": "enabled",
                     *       "url": "https://hooks.example.com/meters"
                     *     }
                     */
                    "application/json": components["schemas"]["CreatedWebhook"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    deleteWebhook: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Deleted */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    updateWebhook: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "events": [
                 *         "record.published",
                 *         "record.updated"
                 *       ]
                 *     }
                 */
                "application/json": components["schemas"]["WebhookChanges"];
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "events": [
                     *         "record.published",
                     *         "record.updated"
                     *       ],
                     *       "id": "wh_mfz2c6vqy4n7hd3krt5wxg2a",
                     *       "status": "enabled",
                     *       "url": "https://hooks.example.com/meters"
                     *     }
                     */
                    "application/json": components["schemas"]["Webhook"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    listDeliveries: {
        parameters: {
            query?: {
                /** @description The `next_cursor` of the page before. */
                cursor?: string;
                /** @description The most items on a page; 100 by default. */
                limit?: number;
            };
            header?: never;
            path: {
                /** @description The webhook's id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "data": [
                     *         {
                     *           "attempts": 1,
                     *           "created_at": "2026-03-27T09:00:00Z",
                     *           "error": null,
                     *           "id": "msg_w7kd3xq5nr2hv6ytc4mzbf5a",
                     *           "last_attempt_at": "2026-03-27T09:00:00Z",
                     *           "next_attempt_at": null,
                     *           "response_status": 200,
                     *           "status": "delivered",
                     *           "type": "record.published",
                     *           "webhook": "wh_mfz2c6vqy4n7hd3krt5wxg2a"
                     *         }
                     *       ],
                     *       "has_more": false,
                     *       "next_cursor": null
                     *     }
                     */
                    "application/json": components["schemas"]["DeliveryList"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    rollWebhookSecret: {
        parameters: {
            query?: never;
            header?: {
                /** @description For 24 hours, the same request with the same key gets the first reply again. */
                "Idempotency-Key"?: string;
            };
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                /**
                 * @example {
                 *       "overlap": 86400
                 *     }
                 */
                "application/json": components["schemas"]["SecretRoll"];
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "events": [
                     *         "record.published"
                     *       ],
                     *       "id": "wh_mfz2c6vqy4n7hd3krt5wxg2a",
                     *       "secret": "whsec_…",
                     *       "status": "enabled",
                     *       "url": "https://hooks.example.com/meters"
                     *     }
                     */
                    "application/json": components["schemas"]["CreatedWebhook"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description request_timeout */
            408: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description payload_too_large */
            413: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    testWebhook: {
        parameters: {
            query?: never;
            header?: {
                /** @description For 24 hours, the same request with the same key gets the first reply again. */
                "Idempotency-Key"?: string;
            };
            path: {
                /** @description Its id. */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Created */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    /**
                     * @example {
                     *       "attempts": 0,
                     *       "created_at": "2026-03-27T09:00:00Z",
                     *       "error": null,
                     *       "id": "msg_w7kd3xq5nr2hv6ytc4mzbf5a",
                     *       "last_attempt_at": null,
                     *       "next_attempt_at": "2026-03-27T09:00:00Z",
                     *       "response_status": null,
                     *       "status": "pending",
                     *       "type": "webhook.test",
                     *       "webhook": "wh_mfz2c6vqy4n7hd3krt5wxg2a"
                     *     }
                     */
                    "application/json": components["schemas"]["Delivery"];
                };
            };
            /** @description invalid_request */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description missing_token, invalid_token, token_expired, key_revoked, key_expired, invalid_dpop_proof */
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description insufficient_scope, ip_not_allowed, origin_not_allowed */
            403: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description not_found */
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description conflict */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description rate_limited, quota_exceeded */
            429: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description headers_too_large */
            431: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description unavailable */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
}
