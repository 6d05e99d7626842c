//! Packs the vectors of a schedule into few slots.
//!
//! The walk goes backwards, so a vector is met at its last use. If it is a base or a summand there, it
//! takes the slot of the result, and the sum is formed in place.

use std::collections::{BTreeMap, BTreeSet};

use super::{Op, Slot};

/// Renames the vectors of `ops`.
///
/// Each vector of `kept` ends the step in the slot given there.
pub(super) fn allocate(ops: &mut [Op], kept: BTreeMap<Slot, Slot>) {
    let count = kept.values().filter(|slot| matches!(slot, Slot::Work(_))).count();
    let mut slots = Slots { live: kept, free: BTreeSet::new(), count };
    for op in ops.iter_mut().rev() {
        let written = match op {
            Op::Combine { target, sum } => {
                slots.rename(target);
                // The driver's slots hold states; they are not lent to anything else.
                let scratch = matches!(target, Slot::Work(_));
                let heir = sum.iter().find(|s| slots.ends_here(s.slot) && (scratch || s.as_slot().is_some()));
                let released = match heir {
                    Some(heir) => {
                        slots.live.insert(heir.slot, *target);
                        Vec::new()
                    }
                    None => vec![*target],
                };
                sum.iter_mut().for_each(|summand| slots.rename(&mut summand.slot));
                released
            }
            Op::Act(call) => {
                let bases = call.outputs.iter().map(|output| output.base);
                let read: Vec<Slot> = bases.chain(call.chain.iter().copied()).flatten().collect();
                let mut released = Vec::new();
                for output in &mut call.outputs {
                    slots.rename(&mut output.target);
                    let read_once = |base: Slot| read.iter().filter(|&&slot| slot == base).count() == 1;
                    match output.base.filter(|&base| slots.ends_here(base) && read_once(base)) {
                        Some(base) => _ = slots.live.insert(base, output.target),
                        None => released.push(output.target),
                    }
                }
                let bases = call.outputs.iter_mut().map(|output| &mut output.base);
                bases.chain(&mut call.chain).flatten().for_each(|slot| slots.rename(slot));
                released
            }
            Op::Defect { target, stage, .. } => {
                slots.rename(target);
                slots.rename(stage);
                vec![*target]
            }
        };
        // Only now, so that no input of the operation shares a slot with a result.
        for slot in written {
            if let Slot::Work(index) = slot {
                slots.free.insert(index);
            }
        }
    }
}

struct Slots {
    /// The slot of each vector met so far.
    live: BTreeMap<Slot, Slot>,
    free: BTreeSet<usize>,
    count: usize,
}

impl Slots {
    fn ends_here(&self, vector: Slot) -> bool {
        matches!(vector, Slot::Work(_)) && !self.live.contains_key(&vector)
    }

    fn rename(&mut self, vector: &mut Slot) {
        if self.ends_here(*vector) {
            let index = self.free.pop_first().unwrap_or(self.count);
            self.count = self.count.max(index + 1);
            self.live.insert(*vector, Slot::Work(index));
        }
        *vector = self.live.get(vector).copied().unwrap_or(*vector);
    }
}
