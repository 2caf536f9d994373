//! A poll message that is about the case's name, but is not the one that a step waited for.

use super::excerpt;
use crate::rules::Judgement;
use crate::scenario::{Query, Scope};
use crate::session::{Entry, Log, PollQueues};
use crate::target::Role;

pub struct NearMiss {
    /// The wait that failed.
    pub wait: Entry,
    pub message: Entry,
    /// What the message has of the elements that the step asked about.
    pub content: String,
    /// It names an application, and none that the case has seen.
    pub has_unknown_id: bool,
}

impl NearMiss {
    /// Also puts the message into the log, so that a report can show it.
    pub async fn find(
        queues: &PollQueues,
        role: Role,
        (query, wait): (&Query, Entry),
        scope: &Scope,
        log: &mut Log,
    ) -> Option<Self> {
        let name = scope.get("name")?.as_str()?;
        let (reply, mut step) = queues.latest_about(role, name).await?;
        let document = reply.document()?;
        let mut elements = document.root().descendants();
        let id = elements.find(|element| element.name() == "applicationID");
        let has_unknown_id = id.is_some_and(|id| {
            let id = id.token();
            let is_own = scope.get("application").and_then(|own| own.as_str()) == Some(&id);
            let is_create = |operation: &str| operation.ends_with(":create");
            let creates = log
                .steps
                .iter()
                .filter(|it| it.operation.as_deref().is_some_and(is_create));
            let mut responses = creates.filter_map(|it| it.response.as_ref());
            !is_own && !responses.any(|response| response.contains(&format!(">{id}<")))
        });
        log.step(wait)?.remark = Some("the queue has only another message about this name".into());
        step.title = "the latest poll message about the name".into();
        Some(Self {
            wait,
            message: log.push(step, Judgement::default()),
            content: excerpt::of_names(document, &query.elements()),
            has_unknown_id,
        })
    }
}
