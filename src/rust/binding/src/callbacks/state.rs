//! A chain's values, and the R objects that show them to the user's functions.

use super::r_api::{REAL, Rf_protect, Rf_shallow_duplicate, Rf_unprotect, SET_VECTOR_ELT};
use crate::values::Fields;
use extendr_api::{GetSexp, Length, List, Robj, SEXP};
use mcmc::Failure;
use std::ops::Range;

/// What to show in the place of one block.
#[derive(Clone, Copy)]
pub enum Candidate<'a> {
    Current,
    /// As many values as the block has.
    Values(&'a [f64]),
    Object(&'a Robj),
}

struct Block {
    /// A double vector with the block's length, names and dimensions.
    template: Robj,
    range: Range<usize>,
}

impl Block {
    /// Every call gets a new vector, so a function that keeps its argument never sees it change.
    ///
    /// # Safety
    /// R may jump out of this, and the result is not protected.
    unsafe fn object(&self, values: &[f64]) -> SEXP {
        // SAFETY: the copy of the template holds `range.len()` doubles.
        unsafe {
            let object = Rf_shallow_duplicate(self.template.get());
            REAL(object).copy_from(values.as_ptr(), values.len().min(self.range.len()));
            object
        }
    }
}

pub struct State {
    blocks: Vec<Block>,
    values: Vec<f64>,
    /// The blocks as a named list, which only copies of leave here. Without it there is one block,
    /// and functions take that.
    list: Option<Robj>,
    /// The blocks that have changed since the list was brought up to date.
    stale: Vec<bool>,
}

impl State {
    pub fn new(sampler: &Fields, chain: usize) -> Result<Self, Failure> {
        let damaged = || {
            Failure::new(
                mcmc::ErrorKind::DamagedState,
                "The stored starting values are damaged.",
            )
        };
        let (mut blocks, mut size) = (Vec::new(), 0);
        for template in sampler.items("template")? {
            let range = size..size + template.as_real_slice().ok_or_else(damaged)?.len();
            size = range.end;
            blocks.push(Block { template, range });
        }
        let inits = sampler.items("inits")?;
        let values = inits.get(chain).filter(|values| values.len() == size);
        let values = values.and_then(Robj::as_real_slice).ok_or_else(damaged)?;
        let list = match sampler.get("blocks") {
            Some(_) => {
                let templates = blocks.iter().map(|block| &block.template);
                let list = List::from_names_and_values(sampler.texts("blocks")?, templates);
                Some(list.map_err(|_| damaged())?.into())
            }
            None => None,
        };
        Ok(Self {
            values: values.to_vec(),
            stale: vec![true; blocks.len()],
            blocks,
            list,
        })
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        self.stale.fill(true);
        &mut self.values
    }

    pub fn range(&self, block: usize) -> Range<usize> {
        self.blocks[block].range.clone()
    }

    pub fn block(&self, block: usize) -> &[f64] {
        &self.values[self.range(block)]
    }

    pub fn set_block(&mut self, block: usize, values: &[f64]) {
        let range = self.range(block);
        self.values[range].copy_from_slice(values);
        self.stale[block] = true;
    }

    /// The state as the user's functions take it, with `candidate` in the place of a block.
    ///
    /// # Safety
    /// `block` must exist. R may jump out of this, and the result is not protected.
    #[inline]
    pub unsafe fn argument(&mut self, block: usize, candidate: Candidate) -> SEXP {
        let range = self.range(block);
        // SAFETY: the list has an element for each block, and is protected across each allocation.
        unsafe {
            let shown = || match candidate {
                Candidate::Current => self.blocks[block].object(&self.values[range.clone()]),
                Candidate::Values(values) => self.blocks[block].object(values),
                Candidate::Object(object) => object.get(),
            };
            let Some(list) = &self.list else {
                return shown();
            };
            for (index, (other, stale)) in self.blocks.iter().zip(&mut self.stale).enumerate() {
                if *stale && index != block {
                    let object = other.object(&self.values[other.range.clone()]);
                    SET_VECTOR_ELT(list.get(), index as isize, object);
                    *stale = false;
                }
            }
            let copy = Rf_protect(Rf_shallow_duplicate(list.get()));
            SET_VECTOR_ELT(copy, block as isize, shown());
            Rf_unprotect(1);
            copy
        }
    }
}
