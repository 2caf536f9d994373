//! Identifiers that must differ from those of earlier exchanges.

use super::Context;
use super::dates::with_instant;
use super::launch_data::Phase;
use crate::rules::ids;
use crate::rules::memory::{Digest, Message, digest};
use crate::rules::message::{Reply, Verb, folded, identifier, own_child, token};
use crate::rules::review::{Review, fault};
use crate::xml::{Element, ns};

pub fn check(review: &mut Review, context: &Context) {
    remember_session(context);
    let Some(reply) = &context.reply else {
        return;
    };
    server_transaction(review, context, reply);
    if !reply.succeeded() {
        return;
    }
    message_id(review, context, reply);
    for data in reply.objects() {
        repository_id(review, context, data);
    }
    application_id(review, context, reply);
    remember_changes(context);
}

fn remember_session(context: &Context) {
    if let Some(client) = context.client {
        context
            .memory()
            .clients
            .insert(digest(client.to_ascii_lowercase()));
    }
    let date = context
        .greeting
        .and_then(|greeting| own_child(greeting, "svDate"));
    if let (Some((_, date)), Some(clock)) = (date.and_then(with_instant), context.clock) {
        context.memory().clock_offset = date.duration_since(clock.received);
    }
}

fn server_transaction(review: &mut Review, context: &Context, reply: &Reply) {
    let Some(element) = reply.transaction.and_then(|ids| own_child(ids, "svTRID")) else {
        return;
    };
    let id = element.token();
    let is_new = context.memory().server_transactions.insert(digest(&id));
    review.check(ids::RESPONSE_SVTRID, element, is_new, || {
        fault("the svTRID was already used in another response").actual(&id)
    });
}

fn message_id(review: &mut Review, context: &Context, reply: &Reply) {
    let queue = reply.queue.filter(|_| reply.code == Some(1301));
    let Some((queue, id)) = queue.and_then(|queue| Some((queue, token(queue, "id")?))) else {
        return;
    };
    let queued = own_child(queue, "qDate")
        .and_then(with_instant)
        .map(|(_, date)| date);
    let object = reply.objects().find_map(identifier).map(folded);
    let parts = [own_child(queue, "msg"), reply.data, reply.extension];
    let message = Message {
        identity: digest((queued, object)),
        content: digest(parts.map(|part| part.map(Element::to_xml))),
        acknowledged: false,
    };
    let earlier = context.memory().messages.insert(digest(id), message);
    // A waiting message may be worded anew each time it is read, and one that outlives its
    // acknowledgement unchanged is another defect.
    let is_reused = earlier.is_some_and(|earlier| {
        earlier.identity != message.identity
            || (earlier.acknowledged && earlier.content != message.content)
    });
    review.check(ids::MSGQ_UNIQUE_ID, queue, !is_reused, || {
        fault("the id was already used for another message").actual(id)
    });
}

fn repository_id(review: &mut Review, context: &Context, data: &Element) {
    let Some(roid) = own_child(data, "roid") else {
        return;
    };
    // A host keeps its identifier when it is renamed.
    let name = identifier(data).filter(|_| data.namespace() != ns::HOST);
    let object = digest((data.namespace(), name.map(folded)));
    let owner = *context
        .memory()
        .objects
        .entry(digest(roid.token()))
        .or_insert(object);
    review.check(ids::DATA_ROID, roid, owner == object, || {
        fault("the roid was already given to another object").actual(roid.token())
    });
}

fn application_id(review: &mut Review, context: &Context, reply: &Reply) {
    let data = reply.extension_named(context.launch_namespace(), "creData");
    let Some((data, id)) = data.and_then(|data| Some((data, own_child(data, "applicationID")?)))
    else {
        return;
    };
    let domain = reply.data_named(ns::DOMAIN, "creData");
    let key = domain.and_then(|domain| application(domain, data));
    let is_new = key.is_none_or(|key| context.memory().applications.insert(key));
    let is_empty = id.token().is_empty();
    review.check(
        ids::LAUNCH_APPLICATION_DISTINCT_ID,
        id,
        is_new && !is_empty,
        || {
            if is_empty {
                return fault("the application identifier is empty");
            }
            fault("another application for this name has the same identifier").actual(id.token())
        },
    );
}

/// Commands name an application by domain, phase and id, so that much has to be unique.
fn application(domain: &Element, launch: &Element) -> Option<Digest> {
    let id = own_child(launch, "applicationID")?.token();
    // The 2011 draft returns no phase on create.
    let phase = Phase::of(launch).filter(|_| launch.namespace() == ns::LAUNCH);
    Some(digest((folded(identifier(domain)?), phase, id)))
}

fn remember_changes(context: &Context) {
    let Some(request) = context.request else {
        return;
    };
    let created = context.launch_command(Verb::Create).and_then(Phase::of);
    if let Some(key) = created.and_then(|phase| phase.with_domain(context)) {
        context.memory().created_in.insert(key);
    }
    let withdrawn = request.object().zip(context.launch_command(Verb::Delete));
    if let Some(key) = withdrawn.and_then(|(domain, launch)| application(domain, launch)) {
        context.memory().applications.remove(&key);
    }
    let acknowledged = token(request.action, "msgID").filter(|_| request.verb == Verb::PollAck);
    if let Some(id) = acknowledged {
        let mut memory = context.memory();
        memory
            .messages
            .entry(digest(id))
            .and_modify(|message| message.acknowledged = true);
    }
}
