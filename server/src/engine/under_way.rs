//! Equal requests that are under way at once are rendered once, as when a class opens a teacher's link.

use std::sync::{Arc, Mutex, Weak};
use std::time::Instant;

use futures_util::future::{BoxFuture, FutureExt, WeakShared};

use crate::lock;
use crate::problem::Result;
use crate::scheduler::{Demand, Order, Rendered, Share};

pub type Rendering = BoxFuture<'static, Result<Rendered>>;

#[derive(Default)]
pub struct UnderWay(Mutex<Vec<(Weak<Demand>, WeakShared<Rendering>)>>);

impl UnderWay {
    /// Joins an equal frame, or else has one made. That goes on for as long as anybody waits for it.
    pub async fn join(
        &self,
        order: Order,
        share: Arc<Share>,
        may_be_joined: bool,
        make: impl FnOnce(Arc<Demand>) -> Rendering,
    ) -> Result<Rendered> {
        let (placed_at, (demand, waiter)) = (Instant::now(), order.split(share)?);
        let (_waiting, rendering) = {
            let mut all = lock(&self.0);
            all.retain(|(demand, _)| demand.strong_count() > 0);
            let equal = all.iter().find_map(|(other, rendering)| {
                Some((other.upgrade().filter(|other| other.has_same_picture(&demand))?, rendering.upgrade()?))
            });
            let (demand, rendering) = equal.unwrap_or_else(|| {
                let rendering = make(demand.clone()).shared();
                all.extend(
                    rendering
                        .downgrade()
                        .filter(|_| may_be_joined)
                        .map(|rendering| (Arc::downgrade(&demand), rendering)),
                );
                (demand, rendering)
            });
            (demand.join(waiter), rendering)
        };
        let rendered = rendering.await?;
        Ok(Rendered { waited: placed_at.elapsed().saturating_sub(rendered.worked), ..rendered })
    }
}
