//! An opening whose gas outside is whatever makes its flow the one that is asked for.

use crate::keys::Amount;
use crate::physics::Each;

#[derive(Clone)]
pub enum Demand {
    /// This net mass of the species enters.
    Flow {
        own: Amount,
        /// As if the other species were of this one's kind.
        pooled: Amount,
    },
    /// The gas outside has the composition of the net flow into it, as a well-stirred vessel has.
    Outlet,
}

/// For one species.
#[derive(Clone)]
pub struct Meter {
    pub demand: Demand,
    /// What multiplies the amount outside: the partial pressure of a feed, or the fraction at an outlet.
    pub scale: f64,
    /// The same if all the species were of its kind.
    pub pooled: f64,
    /// The scales of all the species, once a run has found them.
    pub company: Option<Each<f64>>,
}

impl Meter {
    pub fn new(demand: Demand) -> Self {
        Self { demand, scale: 1.0, pooled: 1.0, company: None }
    }

    pub fn pooled(&self) -> Self {
        let demand = match &self.demand {
            Demand::Flow { pooled, .. } => {
                Demand::Flow { own: pooled.clone(), pooled: pooled.clone() }
            }
            Demand::Outlet => Demand::Outlet,
        };
        Self { demand, scale: self.pooled, ..self.clone() }
    }
}
