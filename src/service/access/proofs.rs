//! Accepting each DPoP proof once, on whichever node. The database decides. A node also remembers
//! them itself, which bounds the rows that one party can cause.

use std::collections::{HashMap, HashSet, VecDeque};

use parking_lot::Mutex;

use crate::model::access::dpop::{BoundToken, Proof, Proved, WINDOW};
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::runtime::batch_queue::{BatchQueue, Callers};
use crate::service::Hub;

/// A proof from a clock that is a whole window ahead stays good for two.
const KEPT_SECONDS: i64 = 2 * WINDOW;
const SWEEP_INTERVAL: i64 = 10;
// One takes about 50 bytes. Past the total, each party keeps its reserve.
const MAX_PER_PARTY: usize = 200_000;
const MAX_TOTAL: usize = 1_000_000;
const RESERVE_PER_PARTY: usize = 200;
// Anybody can send proofs as a public app. They are counted apart, so that they take no account's room.
const MAX_PER_STRANGER: usize = 2000;
const MAX_OF_STRANGERS: usize = 200_000;
const RESERVE_PER_STRANGER: usize = 4;

const PROOFS_PER_COMMIT: usize = 512;

type ProofId = [u8; 16];

/// All that needs no database. The proof counts only once [`spend`] has taken it.
pub fn verify(hub: &Hub, party: Party, proof: &Proof, bound: Option<BoundToken>) -> Result<Proved> {
    let now = hub.clock.now();
    let proved = proof.verify(bound, now)?;

    let id = proved
        .id
        .as_bytes()
        .first_chunk()
        .copied()
        .unwrap_or_default();
    hub.access
        .seen_proofs
        .memory
        .lock()
        .add(party, id, now.seconds())?;

    Ok(proved)
}

/// Refuses a proof that any node has taken. Those that arrive during one commit share the next.
pub async fn spend(hub: &Hub, proved: &Proved) -> Result<()> {
    let start = |ids, callers| {
        tokio::spawn(spend_and_answer(hub.clone(), ids, callers));
    };

    hub.access.seen_proofs.unspent.run(proved.id, start).await
}

async fn spend_and_answer(hub: Hub, ids: Vec<SecretHash>, callers: Callers<()>) {
    let spending = async {
        let mut tx = hub.store.begin().await?;
        let unused = tx
            .spend_proofs(&ids, hub.clock.now().plus(KEPT_SECONDS))
            .await?;
        tx.commit().await?;
        Ok::<_, Problem>(unused)
    };

    let answers = match spending.await {
        Ok(unused) => {
            let answer = |id| {
                if unused.contains(id) {
                    Ok(())
                } else {
                    Err(replayed())
                }
            };
            ids.iter().map(answer).collect()
        }
        Err(problem) => vec![Err(problem); ids.len()],
    };
    callers.answer(answers);
}

fn replayed() -> Problem {
    problem!(InvalidDpopProof, "error-dpop-replayed")
}

pub(super) struct Seen {
    memory: Mutex<Memory>,
    unspent: BatchQueue<SecretHash, ()>,
}

impl Default for Seen {
    fn default() -> Self {
        Self {
            memory: Mutex::default(),
            unspent: BatchQueue::new(1, PROOFS_PER_COMMIT),
        }
    }
}

#[derive(Default)]
struct Memory {
    parties: HashMap<Party, Recent>,
    /// Apart from the parties, since one proof must not pass once for each.
    ids: HashSet<ProofId>,
    /// How many of them are strangers'.
    of_strangers: usize,
    swept_at: i64,
}

/// When each was seen, the oldest first.
type Recent = VecDeque<(i64, ProofId)>;

impl Memory {
    /// When there is no room it refuses, since forgetting one early would let it be replayed.
    fn add(&mut self, party: Party, id: ProofId, now: i64) -> Result<()> {
        if now.abs_diff(self.swept_at) >= SWEEP_INTERVAL.unsigned_abs() {
            self.sweep(now);
        }
        if self.ids.contains(&id) {
            return Err(replayed());
        }

        let room = self.room_for(&party);
        let is_stranger = matches!(party, Party::Visitor(_));
        if self.parties.get(&party).map_or(0, Recent::len) >= room {
            return Err(problem!(RateLimited, "error-dpop-too-many").retry_after(10));
        }

        self.parties.entry(party).or_default().push_back((now, id));
        self.ids.insert(id);
        self.of_strangers += usize::from(is_stranger);
        Ok(())
    }

    fn room_for(&self, party: &Party) -> usize {
        match party {
            Party::Visitor(_) if self.of_strangers < MAX_OF_STRANGERS => MAX_PER_STRANGER,
            Party::Visitor(_) if self.of_strangers < 2 * MAX_OF_STRANGERS => RESERVE_PER_STRANGER,
            Party::Visitor(_) => 0,
            _ if self.ids.len() - self.of_strangers < MAX_TOTAL => MAX_PER_PARTY,
            _ => RESERVE_PER_PARTY,
        }
    }

    fn sweep(&mut self, now: i64) {
        self.swept_at = now;

        self.parties.retain(|party, recent| {
            while let Some((_, id)) =
                recent.pop_front_if(|(seen_at, _)| *seen_at + KEPT_SECONDS < now)
            {
                self.ids.remove(&id);
                self.of_strangers -= usize::from(matches!(party, Party::Visitor(_)));
            }

            recent.shrink_to(2 * recent.len());
            !recent.is_empty()
        });
        self.ids.shrink_to(2 * self.ids.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::common::problem::Code;

    fn add(memory: &mut Memory, account: usize, number: usize, now: i64) -> Option<Code> {
        let party = Party::Apps(account.to_string().into());
        let id = (number as u128).to_le_bytes();
        memory.add(party, id, now).err().map(|problem| problem.code)
    }

    #[test]
    fn a_full_memory_refuses_and_forgets_nothing_early() {
        let mut memory = Memory::default();
        for number in 0..MAX_TOTAL {
            assert_eq!(add(&mut memory, number / MAX_PER_PARTY, number, 0), None);
            if number + 1 == MAX_PER_PARTY {
                assert_eq!(add(&mut memory, 0, MAX_TOTAL, 0), Some(Code::RateLimited));
            }
        }

        for number in MAX_TOTAL..MAX_TOTAL + RESERVE_PER_PARTY {
            assert_eq!(add(&mut memory, 99, number, 0), None);
        }
        assert_eq!(add(&mut memory, 99, usize::MAX, 0), Some(Code::RateLimited));
        assert_eq!(
            add(&mut memory, 98, 0, KEPT_SECONDS),
            Some(Code::InvalidDpopProof)
        );

        assert_eq!(add(&mut memory, 0, 0, KEPT_SECONDS + SWEEP_INTERVAL), None);
        assert_eq!((memory.parties.len(), memory.ids.len()), (1, 1));
    }

    #[test]
    fn strangers_fill_only_their_own_room() {
        let mut memory = Memory::default();
        let mut numbers = u128::from(u64::MAX)..;

        for address in 0..60_000_u32 {
            let stranger = Party::Visitor(address.to_be_bytes().into());
            for id in numbers.by_ref().map(u128::to_le_bytes) {
                if memory.add(stranger.clone(), id, 0).is_err() {
                    break;
                }
            }
        }

        assert!(memory.ids.len() <= 2 * MAX_OF_STRANGERS);
        assert_eq!(memory.room_for(&Party::Apps("a".into())), MAX_PER_PARTY);
        memory.sweep(KEPT_SECONDS + 1);
        assert_eq!(memory.of_strangers, 0);
    }
}
