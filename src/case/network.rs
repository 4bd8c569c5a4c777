//! Reads one stage's nodes and links.

use super::form;
use super::library::Library;
use super::loads::Loads;
use super::materials;
use super::node::{Keys, Node};
use super::sites::Wanted;
use crate::error::Result;
use crate::model::{Geometry, Link, NodeRole, Site, Transfer};
use crate::physics::{Conductivity, Law, Material, Role};
use crate::units::{Kind, Value};

pub(super) struct Network<'a> {
    pub loads: &'a Loads<'a>,
    pub library: Library<'a>,
    pub transient: bool,
    /// Those that the nodes name, each once.
    pub materials: Vec<Material>,
}

/// A node or a link has no position.
fn placeless(node: &Node, values: &[&Value]) -> Result<()> {
    match values.iter().any(|value| value.dependence().position) {
        true => Err(node
            .error(format!("`{}` cannot depend on x, y or z here: a network has no positions", node.label))),
        false => Ok(()),
    }
}

impl Network<'_> {
    fn material(&self, name: &Node) -> Result<Material> {
        materials::material(self.loads.laws.values, self.library, Geometry::Solid, name)
    }

    pub fn node(&mut self, entry: &Node) -> Result<NodeRole> {
        let (keys, values) = (entry.keys(form::NODE)?, self.loads.laws.values);
        let kind = keys.at_most_one_of(&["capacity", "material", "temperature"])?;
        if keys.get("material").is_none() {
            keys.refuse("volume", "needs a `material`")?;
        }
        match kind {
            None => Ok(NodeRole::Massless),
            Some(("temperature", node)) => {
                keys.refuse("initial", "has no meaning beside a prescribed `temperature`")?;
                let temperature = values.given(node, Kind::TEMPERATURE)?;
                placeless(node, &[&temperature]).map(|()| NodeRole::Prescribed(temperature))
            }
            Some(("capacity", node)) => {
                let capacity = values.value(node, Kind::not_negative("J/K"))?;
                placeless(node, &[&capacity])?;
                match capacity.as_constant() {
                    Some(0.0) => Ok(NodeRole::Massless),
                    Some(capacity) => Ok(NodeRole::Capacity(capacity)),
                    None => self.solid(node, Material::storing(Value::constant(1.0), capacity), 1.0),
                }
            }
            Some((_, name)) => {
                let volume = values.constant(keys.need("volume", "150 cm^3")?, Kind::positive("m^3"))?;
                match self.materials.iter().position(|known| Some(known.name.as_str()) == name.as_text()) {
                    Some(known) => Ok(NodeRole::Solid(known, volume)),
                    None => self.solid(name, self.material(name)?, volume),
                }
            }
        }
    }

    fn solid(&mut self, node: &Node, material: Material, volume: f64) -> Result<NodeRole> {
        if self.transient {
            placeless(node, &material.storage()?)?;
        }
        self.materials.push(material);
        Ok(NodeRole::Solid(self.materials.len() - 1, volume))
    }

    fn ends(&self, between: &Node) -> Result<[Site; 2]> {
        let Some([a, b]) = between.as_list() else {
            return Err(between.expected("two nodes or surfaces, as in `[a, b]`"));
        };
        let end = |node: &Node| node.text().and_then(|_| self.loads.sites.site(node, Wanted::FacesOrNodes));
        match [end(a)?, end(b)?] {
            [first, second] if first == second => Err(between
                .error(format!("this link joins `{}` to itself", a.text()?))
                .help("name two different ends")),
            ends => Ok(ends),
        }
    }

    pub fn link(&self, name: &Node, entry: &Node) -> Result<Link> {
        let keys = entry.keys(form::LINK)?;
        let (laws, ends) = (&self.loads.laws, self.ends(keys.need("between", "[a, b]")?)?);
        let area = || match keys.get("area") {
            None if ends.iter().any(|end| matches!(end, Site::Groups(_))) => Ok(None),
            _ => laws.values.constant(keys.need("area", "0.1 m^2")?, Kind::positive("m^2")).map(Some),
        };
        // Convection and radiation may share an area; every other kind stands alone.
        let film = if keys.get("convection").is_some() { "convection" } else { "radiation" };
        let (kind, node) = keys.one_of(&["conductance", "conduction", "stream", film]).map_err(|error| {
            error.help("a link has a `conductance`, `convection`, `radiation`, `conduction` or a `stream`")
        })?;
        let mut transfers = Vec::new();
        match kind {
            "conductance" => transfers.push(self.conductance(&keys, node)?),
            "conduction" => transfers.push(self.conduction(&keys, node, area)?),
            "stream" => {
                keys.refuse("area", "has no meaning for a stream")?;
                transfers
                    .push(Transfer::Stream(Law::Given(laws.values.value(node, Kind::not_negative("W/K"))?)));
            }
            _ => {
                if let Some(node) = keys.get("convection") {
                    let coefficient =
                        node.keys(form::LINK_CONVECTION)?.need("coefficient", "10 W/(m^2 K)")?;
                    transfers.push(Transfer::Convection(
                        laws.coefficient(coefficient, &[Role::Coefficient], &[])?.0,
                        area()?,
                    ));
                }
                if let Some(node) = keys.get("radiation") {
                    let emissivity = laws
                        .values
                        .value(node.keys(form::LINK_RADIATION)?.need("emissivity", "0.8")?, Kind::FRACTION)?;
                    transfers.push(Transfer::Radiation(Law::Given(emissivity), area()?));
                }
            }
        }
        placeless(node, &transfers.iter().flat_map(Transfer::values).collect::<Vec<_>>())?;
        Ok(Link { name: name.text()?.into(), active: self.loads.is_active(&keys)?, ends, transfers })
    }

    fn conductance(&self, keys: &Keys, node: &Node) -> Result<Transfer> {
        keys.refuse(
            "area",
            "has no meaning beside a `conductance`, which is in W/K; a value per area is a `convection`",
        )?;
        Ok(Transfer::Conductance(self.loads.laws.coefficient(node, &[Role::Conductance], &[])?.0))
    }

    /// Along a bar, or through the wall of a cylinder.
    fn conduction(
        &self,
        link: &Keys,
        node: &Node,
        area: impl Fn() -> Result<Option<f64>>,
    ) -> Result<Transfer> {
        let keys = node.keys(form::CONDUCTION)?;
        let size = |key| self.loads.laws.values.constant(keys.need(key, "40 mm")?, Kind::positive("m"));
        let (name, is_wall) = (
            keys.need("material", "steel")?,
            keys.get("inner_diameter").or(keys.get("outer_diameter")).is_some(),
        );
        let conductivity = match self.material(name)?.conductivity()? {
            Conductivity::Isotropic(value) => value.clone(),
            Conductivity::Cylindrical([radial, ..], _) if is_wall => radial.clone(),
            _ => {
                return Err(
                    name.error("a link has no direction, so its material needs a single conductivity")
                );
            }
        };
        if !is_wall {
            return Ok(Transfer::Conduction(conductivity, area()?, size("length")?));
        }
        link.refuse("area", "follows from the diameters of a cylinder's wall")?;
        let (inner, outer) = (size("inner_diameter")?, size("outer_diameter")?);
        if outer <= inner {
            return Err(node.error("`outer_diameter` must exceed `inner_diameter`"));
        }
        let mean_area = std::f64::consts::PI * size("length")? * (outer - inner) / (outer / inner).ln();
        Ok(Transfer::Conduction(conductivity, Some(mean_area), 0.5 * (outer - inner)))
    }
}
