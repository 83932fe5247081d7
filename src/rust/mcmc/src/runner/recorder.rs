//! Writes a chain's draws into a column-major matrix.

use super::Moments;
use crate::{Chain, Failure};

/// Draws arrive by row, and a row touches one cache line for each column. So rows are gathered
/// into a block, no larger than this, and each column of the block is written in one go.
const BLOCK_VALUES: usize = 1 << 17;
const BLOCK_ROWS: usize = 128;

pub(super) struct Recorder<'a> {
    matrix: &'a mut [f64],
    height: usize,
    stored: usize,
    width: usize,
    moments: Moments,
    block: Vec<f64>,
    block_height: usize,
    rows_in_block: usize,
    rows_written: usize,
}

impl<'a> Recorder<'a> {
    pub fn new(matrix: &'a mut [f64], height: usize, stored: usize, moments: Moments) -> Self {
        assert_eq!(matrix.len(), height * stored, "size of the draws");
        let width = stored + moments.mean.len();
        let block_height = (BLOCK_VALUES / width.max(1))
            .clamp(1, BLOCK_ROWS)
            .min(height);
        Self {
            matrix,
            height,
            stored,
            width,
            moments,
            block: vec![0.0; block_height * width],
            block_height,
            rows_in_block: 0,
            rows_written: 0,
        }
    }

    #[inline]
    pub fn record(&mut self, chain: &mut impl Chain) -> Result<(), Failure> {
        chain.record(&mut self.block[self.rows_in_block * self.width..][..self.width])?;
        self.rows_in_block += 1;
        if self.rows_in_block == self.block_height {
            self.flush();
        }
        Ok(())
    }

    fn flush(&mut self) {
        let rows = std::mem::take(&mut self.rows_in_block);
        let block = &self.block[..rows * self.width];
        for column in 0..self.stored {
            let cells = &mut self.matrix[column * self.height + self.rows_written..][..rows];
            for (cell, row) in cells.iter_mut().zip(block.chunks_exact(self.width)) {
                *cell = row[column];
            }
        }
        if self.width > self.stored {
            for row in block.chunks_exact(self.width) {
                self.moments.add(&row[self.stored..]);
            }
        }
        self.rows_written += rows;
    }

    /// Returns the number of rows written, and the moments of the columns not stored.
    pub fn finish(mut self) -> (usize, Moments) {
        self.flush();
        (self.rows_written, self.moments)
    }
}
