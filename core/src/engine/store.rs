//! The memory of a polynomial basis: aligned vectors in a few large slabs.

use crate::Number;
use std::marker::PhantomData;

/// All sizes here count `f64`s.
const LINE: usize = 8;
const PAGE: usize = 512;
const HUGE_PAGE: usize = 512 * PAGE;
/// Allocators take so large a block straight from the system, and leave it untouched.
const SLAB: usize = 16 * HUGE_PAGE;
/// Shorter vectors would not fill a huge page, and come a few at a time.
const LONG: usize = 8 * PAGE;
const SHORT_PER_SLAB: usize = 8;

#[derive(Clone, Copy, Default, PartialEq)]
struct Shape {
    len: usize,
    stride: usize,
    per_slab: usize,
}

struct Slab {
    reals: Vec<f64>,
    /// Where the first vector begins.
    start: usize,
}

impl Slab {
    fn new(len: usize) -> Self {
        let alignment = if len >= 2 * HUGE_PAGE { HUGE_PAGE } else { LINE };
        let mut reals = vec![0.0; len + alignment];
        let start = reals.as_ptr().align_offset(alignment * size_of::<f64>()).min(alignment);
        if alignment == HUGE_PAGE {
            ask_for_huge_pages(&mut reals[start..start + len - len % HUGE_PAGE]);
        }
        Self { reals, start }
    }
}

/// A basis is written once and read once, so page faults and address translation weigh heavily. Huge
/// pages took 10 to 16% off solves with 40,401 unknowns.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages(reals: &mut [f64]) {
    // SAFETY: the range is memory that this slice owns, and the advice changes neither its contents nor
    // its protection. A refusal changes nothing, so the result is of no use.
    unsafe { libc::madvise(reals.as_mut_ptr().cast(), size_of_val(reals), libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [f64]) {}

/// Vectors of one length in numbered slots. A slot holds anything until it is written.
#[derive(Default)]
pub struct Store<T> {
    shape: Shape,
    slabs: Vec<Slab>,
    number: PhantomData<T>,
}

/// All vectors of a [`Store`] but the one that is being written.
pub struct Others<'a, T> {
    shape: Shape,
    /// The slabs before and after that vector's own, and the parts of its own before and after it.
    slabs: [&'a [Slab]; 2],
    parts: [&'a [f64]; 2],
    number: PhantomData<T>,
}

impl<T: Number> Store<T> {
    /// Prepares for about `slots` vectors of length `dim`. Keeps the memory if it fits.
    pub fn fit(&mut self, dim: usize, slots: usize) {
        let len = dim * size_of::<T>() / size_of::<f64>();
        let (stride, per_slab) = if len < LONG {
            (len.next_multiple_of(LINE), SHORT_PER_SLAB)
        } else {
            // Staggered, so that the vectors of one pass fall into different sets of the cache.
            let stride = (len + 4 * LINE).next_multiple_of(PAGE) - 4 * LINE;
            (stride, SLAB.div_ceil(stride))
        };
        let shape = Shape { len, stride, per_slab: per_slab.min(slots.max(1)) };
        if shape != self.shape {
            self.shape = shape;
            self.slabs.clear();
        }
    }

    pub fn get(&self, slot: usize) -> &[T] {
        self.shape.read(&self.slabs[slot / self.shape.per_slab], slot)
    }

    /// A vector to write, and the others to read meanwhile.
    pub fn split(&mut self, slot: usize) -> (&mut [T], Others<'_, T>) {
        let shape @ Shape { len, stride, per_slab } = self.shape;
        while self.slabs.len() <= slot / per_slab {
            self.slabs.push(Slab::new(per_slab * stride));
        }
        let (before, rest) = self.slabs.split_at_mut(slot / per_slab);
        let (own, after) = rest.split_at_mut(1);
        let Slab { reals, start } = &mut own[0];
        let (head, rest) = reals[*start..].split_at_mut(slot % per_slab * stride);
        let (vector, tail) = rest.split_at_mut(stride);
        let others = Others { shape, slabs: [before, after], parts: [head, tail], number: PhantomData };
        (bytemuck::cast_slice_mut(&mut vector[..len]), others)
    }
}

impl Shape {
    fn read<T: Number>(self, slab: &Slab, slot: usize) -> &[T] {
        bytemuck::cast_slice(&slab.reals[slab.start + slot % self.per_slab * self.stride..][..self.len])
    }
}

impl<'a, T: Number> Others<'a, T> {
    pub fn get(&self, slot: usize) -> &'a [T] {
        let Shape { len, stride, per_slab } = self.shape;
        let ([before, after], [head, tail]) = (self.slabs, self.parts);
        let (slab, at) = (slot / per_slab, slot % per_slab * stride);
        match slab.checked_sub(before.len()) {
            None => self.shape.read(&before[slab], slot),
            Some(0) if at + len <= head.len() => bytemuck::cast_slice(&head[at..at + len]),
            Some(0) => bytemuck::cast_slice(&tail[at - head.len() - stride..][..len]),
            Some(later) => self.shape.read(&after[later - 1], slot),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;

    #[test]
    fn every_slot_is_aligned_and_keeps_its_own_values() {
        for (dim, slots) in [(0, 20), (1, 20), (13, 3), (2500, 5), (300_001, 20)] {
            let mut store = Store::<Complex64>::default();
            store.fit(dim, slots);
            let value = |slot: usize| Complex64::new(slot as f64, 1.0);
            (0..17).rev().for_each(|slot| store.split(slot).0.fill(value(slot)));
            let holds = |vector: &[Complex64], slot: usize| {
                vector.len() == dim
                    && vector.as_ptr().addr().is_multiple_of(64)
                    && [vector.first(), vector.last()].into_iter().flatten().all(|x| *x == value(slot))
            };
            for own in 0..17 {
                assert!(holds(store.get(own), own), "{dim}: {own}");
                let (_, others) = store.split(own);
                assert!((0..17).all(|slot| slot == own || holds(others.get(slot), slot)), "{dim}: {own}");
            }
        }
    }
}
