//! Reads `expansion`.

use super::form;
use super::node::Node;
use super::sites::{Sites, Wanted};
use super::values::Values;
use crate::error::Result;
use crate::mesh::CellKind;
use crate::model::{Expansion, Support};
use crate::units::Kind;
use crate::warnings::Warnings;

pub(super) fn expansion(values: Values, sites: Sites, node: &Node, warnings: &Warnings) -> Result<Expansion> {
    let (keys, dimension) = (node.keys(form::EXPANSION)?, sites.mesh.dimension);
    let axes = &form::AXES[..dimension];
    let support = |(name, kind): &(Node, Node)| {
        let support = match kind.as_list() {
            Some([]) => return Err(kind.expected("at least one axis")),
            Some(items) => Support::Axes(items.iter().map(|item| item.choice(axes)).collect::<Result<_>>()?),
            None => match kind
                .choice(&[("fixed", true), ("normal", false)])
                .map_err(|error| error.help("or list the axes that are held, as in `[x, y]`"))?
            {
                true => Support::Axes((0..dimension).collect()),
                false => Support::Normal,
            },
        };
        Ok((sites.group(name, Wanted::Faces)?, support))
    };
    let expansion = Expansion {
        reference: values.constant(keys.need("reference", "20 degC")?, Kind::TEMPERATURE)?,
        supports: keys.section("supports")?.iter().map(support).collect::<Result<_>>()?,
    };
    if sites.mesh.kinds.iter().any(|kind| matches!(kind, CellKind::Tet4 | CellKind::Tri3)) {
        warnings.add("linear triangles and tetrahedra are too stiff in bending; `solver: {order: 2}` gives a better expansion".into());
    }
    Ok(expansion)
}
