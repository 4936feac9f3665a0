//! A proxy that the hub was not told to trust.

use crate::support::*;

#[tokio::test]
async fn its_address_satisfies_no_allow_list() {
    for trusted in ["", "trusted_proxies = \"127.0.0.1\""] {
        let hub = TestHub::with(trusted).await;
        let networks = "--allow-ip 127.0.0.0/8 10.0.0.0/8";
        let key = hub
            .restricted(
                &hub.account("ada").await,
                &format!("--scope streams:read {networks}"),
            )
            .await;
        let admin = hub
            .node
            .command(&format!("admin-key create --name a {networks}"))
            .await;

        for (api, path) in [
            (key, "/v2/streams"),
            (hub.api(admin.text("key")), "/admin/v1/accounts"),
        ] {
            api.get(path).await.expect(200);

            for (name, value) in [
                ("x-forwarded-for", "203.0.113.9, 10.0.0.5"),
                ("x-forwarded-for", "127.0.0.1, 203.0.113.9, 10.0.0.5"),
                ("x-real-ip", "203.0.113.9"),
                ("forwarded", "for=203.0.113.9"),
            ] {
                let refusal = api.with(name, value).get(path).await;
                refusal
                    .shows("TRUSTED_PROXIES")
                    .refused(403, "ip_not_allowed");
            }

            let named = api.with("x-forwarded-for", "10.0.0.5").get(path).await;
            named.expect(if trusted.is_empty() { 403 } else { 200 });
        }
    }
}
