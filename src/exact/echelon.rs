//! Reduced echelon forms, built from matrix products.

use super::field::{Field, Span};
use super::linear_map::{Image, LinearMap};
use super::matrix::{Matrix, Rows, for_each_row};

/// The reduced echelon form of a row space, kept as the projection onto its quotient.
///
/// Pivots lie as far left as possible. A free column maps to a basis vector of the quotient, in
/// order, and a pivot column to the combination of free columns that it equals.
pub(crate) struct Echelon<E> {
    pub projection: LinearMap<E>,
}

impl<E: Clone + Default + Send + Sync> Echelon<E> {
    /// The zero subspace.
    pub fn new(columns: usize) -> Self {
        Self { projection: LinearMap::identity(columns) }
    }

    /// Halves the rows, so that nearly all of the r²(n − 2r/3) multiply-adds are in products.
    pub fn of<F: Field<Element = E>>(field: &F, rows: Rows<E>) -> Self {
        if rows.count <= F::PLAIN_ROWS {
            return Self::by_row_operations(field, rows);
        }
        let half = (rows.count / 2).next_multiple_of(F::PLAIN_ROWS).min(rows.count - 1);
        let mut echelon = Self::of(field, rows.slice(0, half));
        echelon.extend(field, rows.slice(half, rows.count - half));
        echelon
    }

    pub fn rank(&self) -> usize {
        self.projection.dense.rows()
    }

    /// The dimension of the quotient.
    pub fn corank(&self) -> usize {
        self.projection.target_dimension()
    }

    /// Adds `rows` to the subspace.
    pub fn extend<F: Field<Element = E>>(&mut self, field: &F, rows: Rows<E>) {
        if self.corank() == 0 {
            return;
        }
        if self.rank() == 0 {
            *self = Self::of(field, rows);
            return;
        }
        let further = Self::of(field, self.projection.apply(field, rows).view()).projection;
        let (old, new) = (self.rank(), further.dense.rows());
        if new == 0 {
            return;
        }
        let mut dense = Matrix::zeros(old + new, further.target_dimension());
        further.add_images(field, dense.rows_mut(0, old), self.projection.dense.view());
        for_each_row(dense.rows_mut(old, new), further.target_dimension(), |at, row| {
            row.clone_from_slice(further.dense.row(at))
        });
        self.projection.dense = dense;
        for image in &mut self.projection.images {
            if let Image::Unit(free) = *image {
                *image = match further.images[free] {
                    Image::Dense(row) => Image::Dense(old + row),
                    unit => unit,
                };
            }
        }
    }

    /// Gauss–Jordan elimination: the base case, and the plain twin of [`Echelon::of`].
    pub fn by_row_operations<F: Field<Element = E>>(field: &F, rows: Rows<E>) -> Self {
        // Rows padded to whole vector registers do not overlap in the processor's store buffer.
        let mut matrix = Matrix::zeros(rows.count, rows.columns.next_multiple_of(64 / size_of::<E>().min(64)));
        (0..rows.count).for_each(|row| matrix.row_mut(row)[..rows.columns].clone_from_slice(rows.row(row)));
        let mut images = vec![Image::Unit(0); rows.columns];
        let mut pivot_rows = Vec::with_capacity(rows.count);
        let mut scaled = vec![E::default(); matrix.columns()];
        for row in 0..rows.count {
            let Some(pivot) = matrix.row(row).iter().position(|entry| !field.is_zero(entry)) else { continue };
            // With −1 at the pivot, the rest of the row is what the pivot column equals.
            let scale = field.negate(&field.invert(&matrix.row(row)[pivot]));
            scaled.fill(E::default());
            field.add_multiple(&mut scaled, &scale, matrix.row(row));
            matrix.row_mut(row).clone_from_slice(&scaled);
            for other in (0..rows.count).filter(|&other| other != row) {
                let (target, source) = matrix.row_pair(other, row);
                let factor = target[pivot].clone();
                if !field.is_zero(&factor) {
                    field.add_multiple(target, &factor, source);
                }
            }
            images[pivot] = Image::Dense(pivot_rows.len());
            pivot_rows.push(row);
        }
        let mut free = Vec::new();
        for (at, (column, image)) in
            images.iter_mut().enumerate().filter(|(_, image)| matches!(image, Image::Unit(_))).enumerate()
        {
            *image = Image::Unit(at);
            Span::push(&mut free, column, at);
        }
        let mut dense = Matrix::zeros(pivot_rows.len(), rows.columns - pivot_rows.len());
        for (at, &row) in pivot_rows.iter().enumerate() {
            for span in &free {
                dense.row_mut(at)[span.to..][..span.length]
                    .clone_from_slice(&matrix.row(row)[span.from..][..span.length]);
            }
        }
        Self { projection: LinearMap { images, dense } }
    }
}
