//! Commands that are sent at the same moment, each on a connection of its own.

use crate::session::client::{Actor, permit};
use crate::session::ledger::Made;
use crate::session::pool::Lease;
use crate::session::reply::Answer;
use crate::session::request::Request;
use crate::session::stop::Stop;
use crate::target::Role;
use crate::wire::Pacing;

const TOO_FEW: &str = "a race needs two connections: allow a second with `limits.sessions`";

/// A command, and the registrar that sends it.
pub type Entrant<'a> = (Role, &'a Request);

impl Actor {
    /// Gives the answers in the order of the entrants. Those for which the cap leaves no
    /// connection go in a further heat.
    pub async fn race(&mut self, entrants: &[Entrant<'_>]) -> Result<Vec<Answer>, Stop> {
        let engine = self.engine.clone();
        for (role, request) in entrants {
            permit(&engine, *role, request)?;
        }
        self.let_go().await;
        let mut leases = Vec::new();
        let answers = match self.gather(entrants, &mut leases).await {
            Ok(()) => self.run_heats(entrants, &mut leases).await,
            Err(stop) => Err(stop),
        };
        for lease in leases {
            let pool = engine.pool(lease.role)?;
            pool.give_back(&engine, lease, &mut self.log).await;
        }
        answers
    }

    /// One race at a time draws on a pool, and always on the main registrar's first. So no two
    /// races can each hold a connection that the other waits for.
    async fn gather(
        &mut self,
        entrants: &[Entrant<'_>],
        leases: &mut Vec<Lease>,
    ) -> Result<(), Stop> {
        let engine = self.engine.clone();
        for role in [Role::Main, Role::Other] {
            let wanted = entrants.iter().filter(|(own, _)| *own == role).count();
            if wanted == 0 {
                continue;
            }
            let pool = engine.pool(role)?;
            let _turn = pool.gathering.lock().await;
            for held in 0..wanted {
                let want = self.logged_in();
                tokio::select! {
                    biased;
                    () = pool.capped_at(held) => break,
                    taken = pool.take(&engine, want, &mut self.log) => leases.push(taken?.0),
                }
            }
        }
        if leases.len() < 2 {
            return Err(Stop::NotTested(TOO_FEW.into()));
        }
        Ok(())
    }

    async fn run_heats(
        &mut self,
        entrants: &[Entrant<'_>],
        leases: &mut [Lease],
    ) -> Result<Vec<Answer>, Stop> {
        let mut waiting: Vec<_> = entrants.iter().copied().enumerate().collect();
        let mut answers = Vec::new();
        while !waiting.is_empty() {
            let mut heat = Vec::new();
            let mut places = Vec::new();
            for lease in leases.iter_mut().filter(|lease| !lease.spoiled) {
                if let Some(next) = waiting
                    .iter()
                    .position(|(_, (role, _))| *role == lease.role)
                {
                    let (place, (_, request)) = waiting.remove(next);
                    heat.push((lease, request));
                    places.push(place);
                }
            }
            if heat.is_empty() {
                return Err(Stop::Derailed);
            }
            answers.extend(places.into_iter().zip(self.run_heat(heat).await?));
        }
        answers.sort_by_key(|(place, _)| *place);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    /// Nothing is read, judged or waited for until every command has been written.
    async fn run_heat(
        &mut self,
        mut heat: Vec<(&mut Lease, &Request)>,
    ) -> Result<Vec<Answer>, Stop> {
        let engine = self.engine.clone();
        let stem = engine.names.stem();
        let coming = heat.iter().filter_map(|(lease, request)| {
            Made::perhaps(lease.role, request, &engine.target, &stem)
        });
        self.write_journal(coming.collect::<Vec<_>>());
        engine.throttle.wait(heat.len()).await;
        let mut moments = Vec::new();
        for (lease, request) in &mut heat {
            moments.push(lease.write(&engine, &[request], &Pacing::Whole).await);
        }

        let mut answers = Vec::new();
        for ((lease, request), since) in heat.iter_mut().zip(moments) {
            let requests = [*request];
            let read = lease.collect(&engine, &requests, since, &mut self.log);
            for answer in read.await {
                engine
                    .patience
                    .note(request, &answer.reply, !lease.is_aged());
                self.observe(lease.role, request, &answer.reply);
                answers.push(answer);
            }
        }
        self.write_journal([]);

        for ((lease, request), answer) in heat.iter().zip(&answers) {
            if let Some(setback) = lease.setback(&answer.reply) {
                return Err(Stop::Again(setback));
            }
            self.require_answer(&request.title, answer)?;
        }
        Ok(answers)
    }
}
