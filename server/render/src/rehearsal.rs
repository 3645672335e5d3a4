//! Keeps lavapipe from holding all frames up while it compiles one's new pipelines.
//!
//! It makes their machine code only at the first draw, within the queue. So the frame is first run through on a second
//! device, with one triangle and one pixel for each call. That leaves the code in Mesa's cache on disk, from which the
//! real device takes it in a tenth of the time.

use std::sync::{Arc, Mutex};

use crate::gpu::{Gpu, lock};
use crate::{CardSettings, Frame, Need, Result};

pub fn rehearse(settings: &CardSettings, frame: &Frame) -> Result<()> {
    // Each holds a second copy of its scene.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _alone = lock(&ONE_AT_A_TIME);
    let mut understudy = Gpu::open(settings)?;
    understudy.is_rehearsing = true;
    let mut frame = frame.for_rehearsal();
    frame.begin(Ok(Arc::new(understudy)))?;
    while frame.need() == Need::Step {
        let landing = frame.submit().wait();
        if frame.absorb(landing)?.is_some() {
            break;
        }
    }
    Ok(())
}
