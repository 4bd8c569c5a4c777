//! Reads solids and fluids.

use super::faults::Faults;
use super::form;
use super::library::Library;
use super::node::Node;
use super::values::Values;
use super::yaml;
use crate::error::{Result, SourceText};
use crate::model::Geometry;
use crate::physics::{Conductivity, Fluid, LatentHeat, Material};
use crate::units::{Bound, Kind, Scope, Value, parse_unit};

const CONDUCTIVITY: Kind = Kind::positive("W/(m K)");
const DENSITY: Kind = Kind::positive("kg/m^3");
const SPECIFIC_HEAT: Kind = Kind::positive("J/(kg K)");
const KINEMATIC: Kind = Kind::positive("m^2/s");

/// The case's parameters must not reach into a built-in definition.
fn values_for<'a>(values: Values<'a>, built_in: bool) -> Values<'a> {
    static NO_PARAMETERS: Scope = Scope::new();
    if built_in { Values { scope: &NO_PARAMETERS, ..values } } else { values }
}

pub(super) fn material(
    values: Values,
    library: Library,
    geometry: Geometry,
    name: &Node,
) -> Result<Material> {
    let (lineage, faults) = (library.lineage(name)?, Faults::default());
    let origin = if lineage[0].1 { &name.origin } else { &lineage[0].0.origin };
    let mut material = Material {
        name: name.as_text().unwrap_or(&name.label).into(),
        origin: origin.clone(),
        ..Material::default()
    };
    for (definition, built_in) in lineage.into_iter().rev() {
        let values = values_for(values, built_in);
        let (keys, unknown) = definition.keys_leniently(form::MATERIAL)?;
        faults.keep(unknown);
        let read = |key, kind, earlier: Option<Value>| {
            faults.keep(keys.read(key, |node| values.value(node, kind))).flatten().or(earlier)
        };
        material = Material {
            conductivity: faults
                .keep(keys.read("conductivity", |node| conductivity(values, geometry, node)))
                .flatten()
                .or(material.conductivity),
            density: read("density", DENSITY, material.density),
            specific_heat: read("specific_heat", SPECIFIC_HEAT, material.specific_heat),
            latent_heat: faults
                .keep(keys.read("latent_heat", |node| latent_heat(values, node)))
                .flatten()
                .or(material.latent_heat),
            youngs_modulus: read("youngs_modulus", Kind::positive("Pa"), material.youngs_modulus),
            poisson_ratio: read(
                "poisson_ratio",
                Kind { unit: "", bound: Bound::Within(-0.99, 0.499) },
                material.poisson_ratio,
            ),
            expansion: read("expansion", Kind::any("1/K"), material.expansion),
            hardness: read("hardness", Kind::positive("Pa"), material.hardness),
            ..material
        };
    }
    faults.verdict().map(|()| material)
}

fn conductivity(values: Values, geometry: Geometry, node: &Node) -> Result<Conductivity> {
    let value = |node| values.value(node, CONDUCTIVITY);
    if let Some(items) = node.as_list() {
        return match items {
            [x, y, z] => Ok(Conductivity::Orthotropic([value(x)?, value(y)?, value(z)?])),
            [x, y] if geometry != Geometry::Solid => {
                Ok(Conductivity::Orthotropic([value(x)?, value(y)?, value(y)?]))
            }
            _ => Err(node.expected("three values, along x, y and z")),
        };
    }
    if form::CYLINDRICAL.iter().all(|field| node.peek(field.0).is_none()) {
        return value(node).map(Conductivity::Isotropic);
    }
    let keys = node.keys(form::CYLINDRICAL)?;
    let along = |key| value(keys.need(key, "25 W/(m K)")?);
    let (radial, tangential, axial) = (along("radial")?, along("tangential")?, along("axial")?);
    let axis = keys.read("axis", |node| node.choice(&form::AXES))?.unwrap_or(2);
    match geometry {
        Geometry::Axisymmetric if axis == 0 => {
            Err(node.error("in an axisymmetric mesh x is the radius, not the axis").help("write `axis: y`"))
        }
        Geometry::Axisymmetric => Ok(Conductivity::Orthotropic([radial, axial, tangential])),
        _ => Ok(Conductivity::Cylindrical([radial, tangential, axial], axis)),
    }
}

fn latent_heat(values: Values, node: &Node) -> Result<LatentHeat> {
    let keys = node.keys(form::LATENT_HEAT)?;
    let heat = values.constant(keys.need("heat", "59 kJ/kg")?, Kind::not_negative("J/kg"))?;
    let from = values.constant(keys.need("from", "231 degC")?, Kind::TEMPERATURE)?;
    let end = keys.need("to", "233 degC")?;
    let to = values.constant(end, Kind::TEMPERATURE)?;
    if to < from + 1e-6 {
        return Err(end
            .error("`to` must lie above `from`")
            .help("for a pure substance take a narrow range, such as 0.1 K"));
    }
    Ok(LatentHeat { heat, from, to })
}

/// The definition of a mineral oil: Walther's law, and Cragoe's rules for the rest.
fn mineral_oil(values: Values, node: &Node) -> Result<Node> {
    let keys = node.keys(form::MINERAL_OIL)?;
    let centistokes = |key, example| Ok(1e6 * values.constant(keys.need(key, example)?, KINEMATIC)?);
    let (cool, hot) = (centistokes("viscosity_40", "32 cSt")?, centistokes("viscosity_100", "5.4 cSt")?);
    if !(hot >= 1.0 && cool > hot) {
        return Err(node.error("`viscosity_100` must be at least 1 cSt, and below `viscosity_40`"));
    }
    let density = values.constant(keys.need("density_15", "870 kg/m^3")?, DENSITY)?;
    let [cool, hot] = [cool, hot].map(|viscosity: f64| (viscosity + 0.7).log10().log10());
    let b = (cool - hot) / (373.15_f64 / 313.15).log10();
    let (a, gravity) = (cool + b * 313.15_f64.log10(), density / 1000.0);
    let text = format!(
        "range: [0 degC, 150 degC]\n\
         viscosity: {{fit: 10^(10^({a} - {b} * log10(T))) - 0.7, unit: cSt, with: {{T: K}}}}\n\
         density: {{fit: {density} * (1 - 7e-4 * (T - 15)), unit: kg/m^3, with: {{T: degC}}}}\n\
         specific_heat: {{fit: (1685 + 3.39 * T) / sqrt({gravity}), unit: J/(kg K), with: {{T: degC}}}}\n\
         conductivity: {{fit: 0.118 * (1 - 0.00054 * T) / {gravity}, unit: W/(m K), with: {{T: degC}}}}"
    );
    yaml::parse(&SourceText::new("the built-in mineral oil", text))
}

/// `node` is a name or a definition.
pub(super) fn fluid(values: Values, library: Library, node: &Node) -> Result<Fluid> {
    let mut layers = Vec::new();
    for (definition, built_in) in library.lineage(node)? {
        let keys = definition.keys(form::FLUID)?;
        let values = values_for(values, built_in);
        layers.push((definition.clone(), values));
        layers.extend(
            keys.read("mineral_oil", |oil| mineral_oil(values, oil))?
                .map(|oil| (oil, values_for(values, true))),
        );
    }
    let find = |key: &str| layers.iter().find_map(|(layer, values)| Some((layer.peek(key)?, values)));
    let need = |key: &str| {
        find(key).ok_or_else(|| {
            node.error(format!("the fluid needs the key `{key}`"))
                .help("add it, or start from another fluid with `like: water`")
        })
    };
    let value = |key, kind| need(key).and_then(|(node, values)| values.value(node, kind));
    let (viscosity, own) = need("viscosity")?;
    let typed = own.typed(viscosity, None)?;
    if typed.is_bare() {
        return Err(viscosity
            .error("a bare `viscosity` could be dynamic or kinematic")
            .help("give its unit, such as mPa s or cSt"));
    }
    let kinematic = typed.is_in(parse_unit(KINEMATIC.unit, &viscosity.origin)?);
    let range = match find("range").map(|(node, values)| (node, node.as_list(), values)) {
        None => [0.0, f64::INFINITY],
        Some((_, Some([low, high]), values)) => {
            let (low, high) =
                (values.constant(low, Kind::TEMPERATURE)?, values.constant(high, Kind::TEMPERATURE)?);
            [low.min(high), low.max(high)]
        }
        Some((node, ..)) => return Err(node.expected("two temperatures")),
    };
    Ok(Fluid {
        name: node.as_text().unwrap_or("the fluid").into(),
        density: value("density", DENSITY)?,
        specific_heat: value("specific_heat", SPECIFIC_HEAT)?,
        conductivity: value("conductivity", CONDUCTIVITY)?,
        viscosity: value("viscosity", if kinematic { KINEMATIC } else { Kind::positive("Pa s") })?,
        kinematic,
        range,
    })
}
