//! Linear maps that send many basis vectors to basis vectors.

use super::field::{Field, Span};
use super::matrix::{Matrix, Rows, for_each_row};

/// Where a basis vector goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Image {
    /// To this basis vector of the target.
    Unit(usize),
    /// To this row of the dense part.
    Dense(usize),
}

/// A map of row vectors. Only its dense part takes memory and multiplications.
#[derive(Clone, Debug)]
pub(crate) struct LinearMap<E> {
    pub images: Vec<Image>,
    pub dense: Matrix<E>,
}

impl<E: Clone + Default + Send + Sync> LinearMap<E> {
    pub fn identity(dimension: usize) -> Self {
        Self { images: (0..dimension).map(Image::Unit).collect(), dense: Matrix::zeros(0, dimension) }
    }

    pub fn target_dimension(&self) -> usize {
        self.dense.columns()
    }

    /// The images of the basis vectors `sources`, as rows.
    pub fn rows<F: Field<Element = E>>(&self, field: &F, sources: &[usize]) -> Matrix<E> {
        let mut rows = Matrix::zeros(sources.len(), self.target_dimension());
        for_each_row(rows.entries_mut(), self.target_dimension(), |at, row| match self.images[sources[at]] {
            Image::Unit(column) => row[column] = field.integer(1),
            Image::Dense(dense) => row.clone_from_slice(self.dense.row(dense)),
        });
        rows
    }

    /// The images of the rows of `x`.
    pub fn apply<F: Field<Element = E>>(&self, field: &F, x: Rows<E>) -> Matrix<E> {
        let mut result = Matrix::zeros(x.count, self.target_dimension());
        self.add_images(field, result.entries_mut(), x);
        result
    }

    /// Adds the images of the rows of `x` to the rows in `sum`.
    pub fn add_images<F: Field<Element = E>>(&self, field: &F, sum: &mut [E], x: Rows<E>) {
        self.add_images_of(field, sum, x, (0..x.columns).map(|column| (column, column)));
    }

    /// As `add_images`, for pairs of a column of `x` and the basis vector whose coefficient it holds.
    pub fn add_images_of<F: Field<Element = E>>(
        &self,
        field: &F,
        sum: &mut [E],
        x: Rows<E>,
        terms: impl Iterator<Item = (usize, usize)>,
    ) {
        let (mut units, mut dense) = (Vec::new(), Vec::new());
        for (column, source) in terms {
            match self.images[source] {
                Image::Unit(target) => Span::push(&mut units, column, target),
                Image::Dense(row) => Span::push(&mut dense, column, row),
            }
        }
        if !units.is_empty() {
            let one = field.integer(1);
            for_each_row(sum, self.target_dimension(), |at, row| {
                for span in &units {
                    field.add_multiple(
                        &mut row[span.to..][..span.length],
                        &one,
                        &x.row(at)[span.from..][..span.length],
                    );
                }
            });
        }
        field.add_product(sum, x, self.dense.view(), &dense);
    }
}
