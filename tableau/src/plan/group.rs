//! Decides which terms share an engine call.
//!
//! A grouping is a choice of the vectors that get a call of their own. The remaining terms of each row
//! are served by one call for each distinct chain.

use std::collections::{BTreeMap, BTreeSet};

use super::chain::{Chain, Part};
use super::rows::Row;
use super::{Source, Term};
use crate::Grouping;

/// A call before it has slots.
pub(super) struct Group {
    pub chain: Chain,
    /// For each row that the call serves, by its position, the terms that the row takes.
    pub terms: BTreeMap<usize, Vec<Term>>,
}

pub(super) fn group(rows: &[Row], grouping: Grouping) -> Vec<Group> {
    let parts: Vec<&Part> = rows.iter().flat_map(|row| &row.parts).collect();
    let alone = match grouping {
        Grouping::Stages => BTreeSet::new(),
        Grouping::Vectors => parts.iter().flat_map(|part| part.sources()).collect(),
        Grouping::Auto => cheaper_alone(&parts),
    };

    let mut groups: Vec<Group> = Vec::new();
    for (position, row) in rows.iter().enumerate() {
        for part in &row.parts {
            let own = part.sources().into_iter().filter(|source| alone.contains(source));
            let pieces = own.map(|source| part.restricted(|other| other == source));
            let rest = part.restricted(|source| !alone.contains(&source));
            for (chain, terms) in pieces.chain([rest]).filter_map(|piece| piece.factor()) {
                // Luan counts a call for each argument of a stage, even where two have the same vectors.
                let open =
                    |group: &Group| grouping != Grouping::Stages || !group.terms.contains_key(&position);
                match groups.iter_mut().find(|group| group.chain == chain && open(group)) {
                    Some(group) => group.terms.entry(position).or_default().extend(terms),
                    None => groups.push(Group { chain, terms: BTreeMap::from([(position, terms)]) }),
                }
            }
        }
    }
    groups
}

/// The vectors to which `auto` gives a call of their own.
fn cheaper_alone(parts: &[&Part]) -> BTreeSet<Source> {
    // F is large, so it is paid for once.
    let mut alone = BTreeSet::from([Source::F]);

    // A vector that is all that remains of some part has a call anyway, which can serve all its terms.
    let mut remaining: Vec<BTreeSet<Source>> = parts.iter().map(|part| part.sources()).collect();
    loop {
        remaining.iter_mut().for_each(|sources| sources.retain(|source| !alone.contains(source)));
        let known = alone.len();
        alone.extend(remaining.iter().filter(|sources| sources.len() == 1).flatten());
        if alone.len() == known {
            break;
        }
    }

    // The others fall into sets that meet in no part, and each set takes the kind with fewer calls.
    for set in connected(remaining) {
        let mut chains: Vec<Chain> = Vec::new();
        for (chain, _) in parts.iter().filter_map(|part| part.restricted(|s| set.contains(&s)).factor()) {
            if !chains.contains(&chain) {
                chains.push(chain);
            }
        }
        if set.len() <= chains.len() {
            alone.extend(set);
        }
    }
    alone
}

/// Unites sets until no two meet.
fn connected(sets: Vec<BTreeSet<Source>>) -> Vec<BTreeSet<Source>> {
    let mut components: Vec<BTreeSet<Source>> = Vec::new();
    for set in sets.into_iter().filter(|set| !set.is_empty()) {
        let (apart, met): (Vec<_>, Vec<_>) =
            components.into_iter().partition(|other| other.is_disjoint(&set));
        components = apart;
        components.push(met.into_iter().flatten().chain(set).collect());
    }
    components
}
