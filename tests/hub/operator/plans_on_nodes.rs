//! A plan's limits over three nodes. The benchmark measures how closely they hold in real time.

use crate::support::*;

struct Cluster {
    nodes: [TestHub; 3],
    callers: [Api; 3],
}

impl Cluster {
    async fn with(limits: &str) -> Self {
        let settings = format!("[plans.free]\n{limits}\n[plans.pro]\n");
        let first = TestHub::with(&settings).await;
        let key = first.account("ada").await.secret.token;

        let nodes = [
            first.second_node(&settings).await,
            first.second_node(&settings).await,
            first,
        ];
        let callers = nodes.each_ref().map(|node| node.api(&key));
        Self { nodes, callers }
    }

    /// Sends each node its number of calls, lets them hear of each other, and returns how many each accepted.
    async fn offer(&self, calls: [usize; 3]) -> [usize; 3] {
        let mut accepted = [0; 3];
        for (place, caller) in self.callers.iter().enumerate() {
            for _ in 0..calls[place] {
                let reply = caller.whoami().await;
                assert!(matches!(reply.status, 200 | 429), "{reply:?}");
                accepted[place] += usize::from(reply.status == 200);
            }
        }

        self.synchronise().await;
        accepted
    }

    /// Twice, so that the first node reads what the last one wrote.
    async fn synchronise(&self) {
        for hub in self.nodes.iter().chain(&self.nodes) {
            hub.node.synchronise_limits().await;
        }
    }

    fn advance(&self, seconds: i64) {
        for hub in &self.nodes {
            hub.clock.advance(seconds);
        }
    }
}

#[tokio::test]
async fn the_nodes_share_one_rate_however_the_traffic_is_spread() {
    let cluster = Cluster::with("rate_limit = 12").await;

    for calls in [[4, 4, 4], [0, 12, 0], [1, 2, 9], [12, 0, 0]] {
        assert_eq!(cluster.offer(calls).await, calls);
        assert_eq!(cluster.offer([2, 2, 2]).await, [0, 0, 0]);
        cluster.advance(1);
    }
}

#[tokio::test]
async fn a_node_that_wakes_up_is_not_charged_for_the_past_and_shares_the_rate_again() {
    let cluster = Cluster::with("rate_limit = 12").await;
    cluster.offer([1, 1, 1]).await;
    cluster.advance(11);
    cluster.synchronise().await;
    // A tick that was under way may have read the totals after that jump, so the quiet starts only here.
    cluster.advance(10);

    for _ in 0..3 {
        assert_eq!(cluster.offer([12, 0, 0]).await, [12, 0, 0]);
        cluster.advance(1);
    }

    assert_eq!(cluster.offer([0, 1, 0]).await, [0, 1, 0]);
    assert_eq!(cluster.offer([5, 6, 0]).await, [5, 6, 0]);
    assert_eq!(cluster.offer([2, 2, 0]).await, [0, 0, 0]);
}

#[tokio::test]
async fn the_nodes_share_one_quota_until_the_plan_is_raised() {
    for calls in [[10, 10, 10], [1, 28, 1]] {
        let cluster = Cluster::with("max_requests = 30").await;

        assert_eq!(cluster.offer(calls).await, calls);
        for caller in &cluster.callers {
            caller.whoami().await.refused(429, "quota_exceeded");
        }

        cluster.nodes[0]
            .cli("account set-plan --account ada@example.com --plan pro")
            .await;
        assert_eq!(cluster.offer([1, 1, 1]).await, [1, 1, 1]);
    }
}
