//! How busy a default run keeps its connections when every response is late.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use crate::support::{Server, relay};
use crate::usage::{Usage, compare};

const DELAY: Duration = Duration::from_millis(50);
const SESSIONS: u32 = 8;

static RESPONSES: AtomicU32 = AtomicU32::new(0);

pub fn measure() {
    let server = Server::start(&["--plain"]);
    let address = relay(&server.address, |response| {
        RESPONSES.fetch_add(1, Ordering::Relaxed);
        std::thread::sleep(DELAY);
        response.to_owned()
    });
    let arguments = format!("run --sessions {SESSIONS} --address {address}");
    let Usage { wall, .. } = Usage::of_eppspec(&arguments, &server.target());
    let exchanges = RESPONSES.load(Ordering::Relaxed);
    let ideal = DELAY * exchanges / SESSIONS;
    println!("  {exchanges} exchanges in {wall:.1?}, against {ideal:.1?}");
    compare("ratio", wall.div_duration_f64(ideal), 1.15);
}
