//! Reads the physics of one stage, with the parameters that hold in it.

use super::analysis::{self, StagePlan};
use super::loads::Loads;
use super::materials;
use super::network::Network;
use super::node::Keys;
use super::values::Values;
use crate::error::Result;
use crate::model::{Channel, Contact, Geometry, Joint, Motion, Stage};
use crate::physics::Material;
use crate::units::Kind;

const PART_KEYS: &[&str] = &["material", "spin", "velocity"];

pub(super) fn read(
    case: &Keys,
    plan: &StagePlan,
    geometry: Geometry,
    loads: &Loads,
    channels: Vec<Channel>,
) -> Result<Stage> {
    let values = loads.laws.values;
    let library = loads.laws.materials;
    // A slip in a definition that nothing uses yet is still a slip.
    library
        .own()
        .iter()
        .try_for_each(|(name, _)| materials::material(values, library, geometry, name).map(drop))?;
    loads.laws.fluids.own().iter().try_for_each(|(name, _)| loads.laws.fluid(name).map(drop))?;
    let part_material = |(_, entry): &(_, super::node::Node)| -> Result<Material> {
        let name = if entry.is_map() { entry.keys(PART_KEYS)?.need("material", "steel")? } else { entry };
        let material = materials::material(values, library, geometry, name)?;
        material.conductivity()?;
        plan.transient.map(|_| material.storage()).transpose()?;
        case.get("expansion").map(|_| material.elastic()).transpose()?;
        Ok(material)
    };
    let mut network = Network { loads, library, transient: plan.transient.is_some(), materials: Vec::new() };
    let mut stage = Stage {
        name: plan.name.map(String::from),
        analysis: analysis::analysis(values, plan, loads.sites.mesh.is_quadratic())?,
        materials: case.section("parts")?.iter().map(part_material).collect::<Result<_>>()?,
        sources: case
            .section("sources")?
            .iter()
            .map(|(name, entry)| loads.source(name, entry))
            .collect::<Result<_>>()?,
        motions: Vec::new(),
        boundaries: Vec::new(),
        contacts: Vec::new(),
        nodes: case.section("nodes")?.iter().map(|(_, entry)| network.node(entry)).collect::<Result<_>>()?,
        links: case
            .section("links")?
            .iter()
            .map(|(name, entry)| network.link(name, entry))
            .collect::<Result<_>>()?,
        node_materials: network.materials,
        channels,
    };
    for ((_, entry), material) in case.section("parts")?.iter().zip(&stage.materials) {
        stage.motions.push(if entry.is_map() {
            motion(values, &entry.keys(PART_KEYS)?, geometry, material)?
        } else {
            None
        });
    }
    for (name, entry) in case.section("boundaries")? {
        stage.boundaries.push(loads.boundary(name, entry, &stage.boundaries)?);
    }
    add_contacts(case, loads, &mut stage)?;
    Ok(stage)
}

fn motion(values: Values, part: &Keys, geometry: Geometry, material: &Material) -> Result<Option<Motion>> {
    let Some((kind, node)) = part.at_most_one_of(&["spin", "velocity"])? else { return Ok(None) };
    if let Some(value) = material.storage()?.into_iter().find(|value| value.dependence().position) {
        return Err(value
            .origin()
            .error("the heat capacity of a material that moves cannot depend on the position"));
    }
    let outside =
        |what: &str| Err(node.error(format!("this `{kind}` leaves the plane of the mesh")).help(what));
    if kind == "velocity" {
        let velocity = values.timed_vector(node, Kind::any("m/s"))?;
        let moves = |axis: usize| velocity[axis].as_constant() != Some(0.0);
        return match geometry {
            Geometry::Planar(_) if moves(2) => outside("a planar mesh moves along x and y"),
            Geometry::Axisymmetric if moves(0) || moves(2) => {
                outside("a body of revolution can move only along its axis, y")
            }
            _ => Ok(Some(Motion::Velocity(velocity))),
        };
    }
    let keys = node.keys(&["speed", "axis"])?;
    let speed = values.timed(keys.need("speed", "3000 rpm")?, Kind::any("rad/s"))?;
    match (geometry, keys.read("axis", |node| node.choice(&[("x", 0), ("y", 1), ("z", 2)]))?.unwrap_or(2)) {
        (Geometry::Axisymmetric, _) => {
            outside("an axisymmetric field is the same all round, so a turn changes nothing: remove `spin`")
        }
        (Geometry::Planar(_), 0 | 1) => outside("a planar mesh turns about z"),
        (_, axis) => Ok(Some(Motion::Spin(speed, axis))),
    }
}

fn add_contacts(case: &Keys, loads: &Loads, stage: &mut Stage) -> Result<()> {
    for (joint, (name, entry)) in case.section("contacts")?.iter().enumerate() {
        let (contact, heat) = loads.contact(joint, entry)?;
        if heat.is_some() && stage.sources.iter().any(|source| Some(source.name.as_str()) == name.as_text()) {
            return Err(name
                .error("a contact's heat is reported as a source of its name, and there is one already")
                .help("rename one of them"));
        }
        // Conductances side by side add up, but nothing can pass beside a tie.
        let sides = &loads.joints[joint].sides;
        let rivals = |(other, at): &(&Contact, &Joint)| {
            let tied = other.conductance.is_none() || contact.conductance.is_none();
            other.active && contact.active && tied && at.sides.iter().all(|side| sides.contains(side))
        };
        if let Some((_, twin)) = stage.contacts.iter().zip(loads.joints).find(rivals) {
            return Err(name
                .error(format!("`{}` joins these sides too, and one of the two is tied", twin.name))
                .help("keep one of them"));
        }
        stage.sources.extend(heat);
        stage.contacts.push(contact);
    }
    Ok(())
}
