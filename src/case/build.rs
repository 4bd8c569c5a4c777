//! Puts the model together from a case's sections.

use std::path::Path;
use std::time::Duration;

use super::analysis::{self, SOLVER_KEYS, StagePlan};
use super::body::{self, MESH_KEYS};
use super::laws::Laws;
use super::library::Library;
use super::loads::Loads;
use super::materials;
use super::node::{Content, Keys, Node};
use super::parameters::{Parameters, Setting};
use super::sites::{Sites, Wanted};
use super::values::Values;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::model::{Contact, Geometry, Joint, Limit, Model, Part, Probe, Stage};
use crate::physics::Registry;
use crate::text::short;
use crate::units::{Kind, Scope};
use crate::warnings::Warnings;

const SECTIONS: &[&str] = &[
    "title",
    "parameters",
    "mesh",
    "materials",
    "fluids",
    "parts",
    "sources",
    "boundaries",
    "contacts",
    "initial",
    "analysis",
    "solver",
    "probes",
    "limits",
    "output",
];

/// Also returns the time spent on the mesh file.
pub(super) fn model(
    root: &Node,
    folder: &Path,
    overrides: &[(Node, Node)],
    registry: &Registry,
    warnings: &Warnings,
) -> Result<(Model, Duration)> {
    let case = root.keys(SECTIONS)?;
    let nothing = Node::new(Content::Null, "", root.origin.clone());
    let mesh_keys = case.need("mesh", "{file: part.msh, unit: mm}")?.keys(MESH_KEYS)?;
    let unit = body::length_unit(&mesh_keys)?;
    let other_unit = (unit.metres != 1.0).then(|| unit.name.clone());
    let plans = analysis::plans(case.get("analysis"))?;

    let fluids = Library::new("fluid", case.section("fluids")?);
    let staged: Vec<&str> =
        plans.iter().flat_map(|plan| plan.set).filter_map(|(name, _)| name.as_text()).collect();
    let values = Values { scope: &Scope::new(), folder, other_unit: other_unit.as_deref(), once: false };
    let setting =
        Setting { values, staged: &staged, is_fluid: &|word| fluids.names().any(|name| name == word) };
    let mut parameters = vec![Parameters::new(case.section("parameters")?, overrides, &setting)?];
    for plan in &plans {
        parameters.push(parameters[parameters.len() - 1].after(plan.set, &setting)?);
    }
    let once = Values { scope: &parameters[0].scope, once: true, ..values };

    let solver_keys = case.get("solver").unwrap_or(&nothing).keys(SOLVER_KEYS)?;
    let solver = analysis::solver(once, &solver_keys)?;
    let (mut mesh, geometry, reading) = body::mesh(once, &mesh_keys, unit)?;
    set_order(&mut mesh, &solver_keys)?;
    let (mut parts, part_of) = body::parts(&mesh, case.need("parts", "{GROUP: MATERIAL}")?)?;
    let joints = body::joints(once, &mut mesh, case.section("contacts")?)?;

    let sites = Sites { mesh: &mesh };
    let stage_names: Vec<&str> = plans.iter().filter_map(|plan| plan.name).collect();
    let stages = plans.iter().zip(&parameters[1..]).map(|(plan, parameters)| {
        let laws =
            Laws { values: Values { scope: &parameters.scope, ..values }, parameters, fluids, registry };
        stage(
            &case,
            plan,
            geometry,
            &Loads { laws, sites, joints: &joints, stage: plan.name, stage_names: &stage_names, warnings },
        )
    });
    let stages: Vec<Stage> = stages.collect::<Result<_>>()?;
    let first = Values { scope: &parameters[1].scope, ..values };
    initial(first, &case, sites, &mut parts, plans[0].transient)?;
    let probes = case
        .section("probes")?
        .iter()
        .map(|(name, point)| probe(once, &mesh, name, point))
        .collect::<Result<_>>()?;
    let limits = case
        .section("limits")?
        .iter()
        .map(|(name, entry)| limit(once, sites, name, entry))
        .collect::<Result<_>>()?;
    let duration = stages
        .iter()
        .filter_map(|stage| stage.analysis.transient())
        .map(|transient| transient.duration)
        .sum();
    let output = analysis::output(once, case.get("output").unwrap_or(&nothing), duration)?;
    body::warn_of_touching(&mesh, &parts, &part_of, &joints, warnings);
    let title = case.read("title", Node::text)?.unwrap_or_default().into();
    Ok((
        Model { title, mesh, geometry, parts, part_of, joints, stages, solver, probes, limits, output },
        reading,
    ))
}

fn set_order(mesh: &mut Mesh, solver: &Keys) -> Result<()> {
    let Some(node) = solver.get("order") else { return Ok(()) };
    if node.choice(&[("1", false), ("2", true)])? {
        mesh.raise_order();
    } else if mesh.is_quadratic() {
        return Err(node
            .error("`order: 1` cannot lower a quadratic mesh")
            .help("remove it, or mesh with Mesh.ElementOrder = 1"));
    }
    Ok(())
}

fn stage(case: &Keys, plan: &StagePlan, geometry: Geometry, loads: &Loads) -> Result<Stage> {
    let values = loads.laws.values;
    let library = Library::new("material", case.section("materials")?);
    // A slip in a definition that nothing uses yet is still a slip.
    library
        .own()
        .iter()
        .try_for_each(|(name, _)| materials::material(values, library, geometry, name).map(drop))?;
    loads.laws.fluids.own().iter().try_for_each(|(name, _)| loads.laws.fluid(name).map(drop))?;
    let mut stage = Stage {
        name: plan.name.map(String::from),
        analysis: analysis::analysis(values, plan, loads.sites.mesh.is_quadratic())?,
        materials: Vec::new(),
        sources: case
            .section("sources")?
            .iter()
            .map(|(name, entry)| loads.source(name, entry))
            .collect::<Result<_>>()?,
        boundaries: Vec::new(),
        contacts: Vec::new(),
    };
    for (_, entry) in case.section("parts")? {
        let name = if entry.is_map() { entry.keys(&["material"])?.need("material", "steel")? } else { entry };
        let material = materials::material(values, library, geometry, name)?;
        material.conductivity()?;
        if plan.transient.is_some() {
            material.storage()?;
        }
        stage.materials.push(material);
    }
    for (name, entry) in case.section("boundaries")? {
        stage.boundaries.push(loads.boundary(name, entry, &stage.boundaries)?);
    }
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
    Ok(stage)
}

/// `transient` is the first stage, if that is one.
fn initial(
    values: Values,
    case: &Keys,
    sites: Sites,
    parts: &mut [Part],
    transient: Option<&Node>,
) -> Result<()> {
    let Some(node) = case.get("initial") else {
        return transient.map_or(Ok(()), |node| {
            Err(node
                .error("a transient needs an `initial` temperature")
                .help("add `initial: 20 degC`, or start with a steady stage"))
        });
    };
    let by_part = node.is_map() && ["fit", "of"].iter().all(|key| node.peek(key).is_none());
    let default = if by_part { node.peek("default") } else { Some(node) };
    let temperature = |node: &Node| values.given(&node.labelled("initial"), Kind::TEMPERATURE);
    let default = default.map(temperature).transpose()?;
    parts.iter_mut().for_each(|part| part.initial = default.clone());
    for (name, value) in if by_part { node.entries()? } else { &[] }
        .iter()
        .filter(|(name, _)| name.as_text() != Some("default"))
    {
        let names = parts.iter().map(|part| sites.mesh.groups[part.group].name.as_str());
        parts[Values::lookup(name, "part", names)?].initial = Some(temperature(value)?);
    }
    match parts.iter().find(|part| part.initial.is_none()).filter(|_| transient.is_some()) {
        Some(part) => Err(node
            .error(format!("`initial` gives no temperature for `{}`", sites.mesh.groups[part.group].name))
            .help("add the part, or `default: 20 degC`")),
        None => Ok(()),
    }
}

fn probe(values: Values, mesh: &Mesh, name: &Node, point: &Node) -> Result<Probe> {
    let (name, position) = (name.text()?, values.point(point, mesh.dimension)?);
    let location = mesh.locate(position).map_err(|distance| {
        let [low, high] = crate::vector3::bounding_box(&mesh.points).map(|corner| mesh.describe(corner));
        let flat = if mesh.dimension == 2 { ", in the plane z = 0" } else { "" };
        point
            .error(format!(
                "the probe `{name}` lies outside the mesh, about {} {} from it",
                short(distance / mesh.unit.metres),
                mesh.unit.name
            ))
            .help(format!("the mesh reaches from {low} to {high}{flat}"))
    })?;
    Ok(Probe { name: name.into(), location })
}

fn limit(values: Values, sites: Sites, name: &Node, entry: &Node) -> Result<Limit> {
    let keys = entry.is_map().then(|| entry.keys(&["at", "temperature"])).transpose()?;
    let temperature = keys.map_or(Ok(entry), |keys| keys.need("temperature", "120 degC"))?;
    let at = keys.and_then(|keys| keys.get("at")).unwrap_or(name);
    if at.one_or_more().is_empty() {
        return Err(at.expected("at least one site"));
    }
    Ok(Limit {
        name: name.text()?.into(),
        sites: at.one_or_more().iter().map(|site| sites.site(site, Wanted::Any)).collect::<Result<_>>()?,
        temperature: values.constant(temperature, Kind::TEMPERATURE)?,
    })
}
