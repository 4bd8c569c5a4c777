//! Puts the model together from a case's sections.

use std::collections::HashMap;
use std::time::Duration;

use super::analysis::{self, SOLVER_KEYS};
use super::body::{self, MESH_KEYS};
use super::laws::Laws;
use super::library::Library;
use super::loads::Loads;
use super::network::NODE_KEYS;
use super::node::{Keys, Node};
use super::parameters::{Parameters, Setting};
use super::sites::{Sites, Wanted};
use super::values::Values;
use super::{Case, channels, expansion, stage};
use crate::error::Result;
use crate::mesh::Mesh;
use crate::model::{self, Geometry, Limit, Method, Model, Probe, Stage, Volumes};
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
    "channels",
    "nodes",
    "links",
    "initial",
    "analysis",
    "solver",
    "expansion",
    "probes",
    "limits",
    "output",
];

/// Also returns the time spent on the mesh file.
pub(super) fn model(given: &Case, warnings: &Warnings) -> Result<(Model, Duration)> {
    let Case { root, folder, overrides, registry, .. } = given;
    let case = root.keys(SECTIONS)?;
    let nothing = root.emptied();
    let mesh_keys = mesh_keys(&case)?;
    let plans = analysis::plans(case.get("analysis"))?;

    let fluids = Library::new("fluid", case.section("fluids")?);
    let materials = Library::new("material", case.section("materials")?);
    let staged: Vec<&str> =
        plans.iter().flat_map(|plan| plan.set).filter_map(|(name, _)| name.as_text()).collect();
    let values = Values { scope: &Scope::new(), folder, other_unit: None, once: false };
    let setting =
        Setting { values, staged: &staged, is_fluid: &|word| fluids.names().any(|name| name == word) };
    let mut parameters = vec![Parameters::new(case.section("parameters")?, overrides, &setting)?];
    for plan in &plans {
        parameters.push(parameters[parameters.len() - 1].after(plan.set, &setting)?);
    }
    let unit = mesh_keys
        .map(|keys| body::length_unit(Values { scope: &parameters[0].scope, once: true, ..values }, &keys))
        .transpose()?
        .unwrap_or_default();
    let other_unit = (unit.metres != 1.0).then(|| unit.name.clone());
    let values = Values { other_unit: other_unit.as_deref(), ..values };
    let once = Values { scope: &parameters[0].scope, once: true, ..values };

    let solver_keys = case.get("solver").unwrap_or(&nothing).keys(SOLVER_KEYS)?;
    let mut solver = analysis::solver(once, &solver_keys)?;
    solver.method = given.method.unwrap_or(solver.method);
    let (mut mesh, geometry, reading) = mesh_keys
        .map_or(Ok((Mesh::default(), Geometry::Solid, Duration::ZERO)), |keys| {
            body::mesh(once, &keys, unit, given.mesh.as_deref())
        })?;
    let was_quadratic = mesh.is_quadratic();
    set_order(&mut mesh, &solver_keys)?;
    let (parts, part_of) = body::parts(
        &mesh,
        if mesh_keys.is_some() { case.need("parts", "{GROUP: MATERIAL}")? } else { &nothing },
    )?;
    let joints = body::joints(once, &mut mesh, case.section("contacts")?)?;
    let courses = case
        .section("channels")?
        .iter()
        .map(|(name, entry)| channels::course(once, name, entry, mesh.dimension));
    let (courses, sizes): (Vec<_>, Vec<_>) = courses.collect::<Result<_>>()?;
    let node_names = node_names(&case, &mesh)?;

    let sites = Sites { mesh: &mesh, nodes: &node_names };
    let stage_names: Vec<&str> = plans.iter().filter_map(|plan| plan.name).collect();
    let stages = plans.iter().zip(&parameters[1..]).map(|(plan, parameters)| {
        let laws = Laws {
            values: Values { scope: &parameters.scope, ..values },
            parameters,
            fluids,
            materials,
            registry,
        };
        let entries = case.section("channels")?;
        let channels: Vec<_> = (0..entries.len())
            .map(|index| channels::channel(&laws, entries, index))
            .collect::<Result<_>>()?;
        let supplies: Vec<_> = (0..entries.len())
            .map(|i| (courses[i].name.as_str(), channels::inherited(&channels[i], &sizes[i])))
            .collect();
        let loads = Loads {
            laws,
            sites,
            joints: &joints,
            channels: &supplies,
            stage: plan.name,
            stage_names: &stage_names,
            warnings,
        };
        stage::read(&case, plan, geometry, &loads, channels)
    });
    let stages: Vec<Stage> = stages.collect::<Result<_>>()?;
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
    let expansion = case.read("expansion", |node| expansion::expansion(once, sites, node, warnings))?;
    let duration = stages
        .iter()
        .filter_map(|stage| stage.analysis.transient())
        .map(|transient| transient.duration)
        .sum();
    let output = analysis::output(once, case.get("output").unwrap_or(&nothing), duration)?;
    let title = case.read("title", Node::text)?.unwrap_or_default().into();
    let nodes = case.section("nodes")?.iter().map(|(name, _)| {
        Ok(model::Node { name: name.text()?.into(), initial: None, origin: name.origin.clone() })
    });
    let nodes = nodes.collect::<Result<_>>()?;
    let mut model = Model {
        title,
        mesh,
        geometry,
        volumes: None,
        parts,
        part_of,
        joints,
        nodes,
        courses,
        expansion,
        stages,
        solver,
        probes,
        limits,
        output,
    };
    initial(Values { scope: &parameters[1].scope, ..values }, &case, &mut model, plans[0].transient)?;
    body::warn_of_touching(&model, warnings);
    if solver.method == Method::FiniteVolumes && !model.parts.is_empty() {
        if was_quadratic {
            warnings.add(
                "finite volumes use the quadratic mesh by its corners only, so curved surfaces become facets"
                    .into(),
            );
            model.mesh.straighten();
        }
        model.volumes = Some(Volumes::new(&model.mesh, geometry));
    }
    Ok((model, reading))
}

/// `None` in a pure network.
fn mesh_keys<'a>(case: &Keys<'a>) -> Result<Option<Keys<'a>>> {
    if case.get("mesh").is_some() || case.section("nodes")?.is_empty() {
        let mesh = case
            .need("mesh", "{file: part.msh, unit: mm}")
            .map_err(|error| error.help("or `nodes`, for a network without a mesh"))?;
        return mesh.keys(MESH_KEYS).map(Some);
    }
    ["parts", "boundaries", "contacts", "channels", "expansion", "probes"]
        .iter()
        .try_for_each(|key| case.refuse(key, "needs a `mesh`"))?;
    Ok(None)
}

/// Each node's index. Refuses a name that could mean two things under `at` or `to`.
fn node_names<'a>(case: &Keys<'a>, mesh: &Mesh) -> Result<HashMap<&'a str, usize>> {
    let (nodes, channels) = (case.section("nodes")?, case.section("channels")?);
    let names: HashMap<&str, usize> =
        nodes.iter().enumerate().filter_map(|(index, (name, _))| Some((name.as_text()?, index))).collect();
    for ((name, _), is_node) in
        nodes.iter().map(|entry| (entry, true)).chain(channels.iter().map(|entry| (entry, false)))
    {
        let text = name.text()?;
        let rival = match is_node {
            true if mesh.groups.iter().any(|group| group.name == text) => "a group of the mesh",
            false if names.contains_key(text) => "a node",
            _ => continue,
        };
        return Err(name.error(format!("`{text}` names {rival} too")).help("rename one of them"));
    }
    Ok(names)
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

/// `transient` is the first stage, if that is one.
fn initial(values: Values, case: &Keys, model: &mut Model, transient: Option<&Node>) -> Result<()> {
    let temperature = |node: &Node| values.given(&node.labelled("initial"), Kind::TEMPERATURE);
    let section = case.get("initial");
    let by_name =
        section.filter(|node| node.is_map() && ["fit", "of"].iter().all(|key| node.peek(key).is_none()));
    let default = by_name.map_or(section, |map| map.peek("default")).map(temperature).transpose()?;
    let parts = model
        .parts
        .iter_mut()
        .map(|part| (model.mesh.groups[part.group].name.as_str(), &mut part.initial, true));
    let nodes = model
        .nodes
        .iter_mut()
        .zip(&model.stages[0].nodes)
        .map(|(node, role)| (node.name.as_str(), &mut node.initial, role.stores()));
    // Each with its name, and whether it stores heat.
    let mut slots: Vec<_> = parts.chain(nodes).collect();
    slots.iter_mut().for_each(|(_, slot, _)| **slot = default.clone());
    for (name, value) in by_name
        .map_or(Ok(&[][..]), Node::entries)?
        .iter()
        .filter(|(name, _)| name.as_text() != Some("default"))
    {
        let index = Values::lookup(name, "part", slots.iter().map(|(name, ..)| *name))?;
        *slots[index].1 = Some(temperature(value)?);
    }
    let own = case.section("nodes")?;
    for ((_, slot, _), (_, entry)) in slots.iter_mut().rev().zip(own.iter().rev()) {
        **slot = entry.keys(NODE_KEYS)?.read("initial", temperature)?.or(slot.take());
    }
    match transient.zip(slots.iter().find(|(_, slot, stores)| *stores && slot.is_none())) {
        Some((stage, (name, ..))) => Err(section
            .unwrap_or(stage)
            .error(format!("a transient needs an `initial` temperature, and `{name}` has none"))
            .help(if section.is_some() {
                "add it, or `default: 20 degC`"
            } else {
                "add `initial: 20 degC`, or start with a steady stage"
            })),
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
    Ok(Probe { name: name.into(), position, location })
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
