//! Indices written out in full. The engines intern them; see `engine::store`.

use super::Symbol;

/// A value of a structure. With `Expr` leaves it is a start index, which mentions parameters.
///
/// It nests as deep as its structure has stacks, however many atoms it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Index<Leaf = i64> {
    Tuple(Vec<Leaf>),
    /// The atoms, top first.
    Stack(Vec<(Symbol, Index<Leaf>)>),
}

impl<Leaf> Index<Leaf> {
    /// The same shape with each tuple replaced.
    pub fn try_map<New, Fault>(
        &self,
        replace: &mut impl FnMut(&[Leaf]) -> Result<Vec<New>, Fault>,
    ) -> Result<Index<New>, Fault> {
        Ok(match self {
            Index::Tuple(fields) => Index::Tuple(replace(fields)?),
            Index::Stack(atoms) => Index::Stack(
                atoms.iter().map(|(symbol, inner)| Ok((*symbol, inner.try_map(replace)?))).collect::<Result<_, _>>()?,
            ),
        })
    }

    /// The same shape with each tuple replaced.
    pub fn map<New>(&self, mut replace: impl FnMut(&[Leaf]) -> Vec<New>) -> Index<New> {
        let Ok(mapped) = self.try_map::<_, std::convert::Infallible>(&mut |fields| Ok(replace(fields)));
        mapped
    }

    /// The atoms of a stack, top first; none for a tuple.
    pub fn atoms(&self) -> &[(Symbol, Index<Leaf>)] {
        match self {
            Index::Tuple(_) => &[],
            Index::Stack(atoms) => atoms,
        }
    }
}
