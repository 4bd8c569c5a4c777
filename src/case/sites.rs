//! Resolves the names of sites.

use super::node::Node;
use crate::error::Result;
use crate::mesh::{Group, Members, Mesh};
use crate::model::Site;
use crate::text::offer;

/// What a key can act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Cells,
    Faces,
    Any,
}

#[derive(Clone, Copy)]
pub(super) struct Sites<'a> {
    pub mesh: &'a Mesh,
}

fn fits(group: &Group, wanted: Wanted) -> bool {
    matches!(
        (&group.members, wanted),
        (Members::Cells(_), Wanted::Cells | Wanted::Any) | (Members::Faces(_), Wanted::Faces | Wanted::Any)
    )
}

impl Sites<'_> {
    pub fn group(&self, node: &Node, wanted: Wanted) -> Result<usize> {
        let (name, groups) = (node.text()?, &self.mesh.groups);
        let named = || {
            (0..groups.len()).filter(|&index| groups[index].given_name == name || groups[index].name == name)
        };
        let fitting: Vec<usize> = named().filter(|&index| fits(&groups[index], wanted)).collect();
        let names = |wanted| {
            groups.iter().filter(move |group| fits(group, wanted)).map(|group| group.given_name.as_str())
        };
        let listed = |wanted| {
            offer(
                name,
                if wanted == Wanted::Cells { "mesh's parts" } else { "mesh's surfaces" },
                names(wanted).filter(|other| *other != name),
            )
        };
        let message = match (&fitting[..], named().next().map(|index| &groups[index].members)) {
            ([only], _) => return Ok(*only),
            ([_, _, ..], _) => {
                return Err(node
                    .error(format!("`{name}` names both a part and a surface, and either would do here"))
                    .help(format!("write `surface_{name}` for the surface, use `power_density` for the part, or name the groups in gmsh")));
            }
            (_, Some(Members::Unusable(why))) => format!("`{name}` {why}"),
            (_, Some(Members::Cells(_))) => format!("`{name}` is a part, but a surface is needed here"),
            (_, Some(Members::Faces(_))) => format!("`{name}` is a surface, but a part is needed here"),
            (_, None) => format!("the mesh has no group `{name}`"),
        };
        let order = if wanted == Wanted::Faces {
            [Wanted::Faces, Wanted::Cells]
        } else {
            [Wanted::Cells, Wanted::Faces]
        };
        let mut error = order.into_iter().fold(node.error(message), |error, kind| error.help(listed(kind)));
        if let Some(group) =
            groups.iter().find(|group| group.number.to_string() == name && group.given_name != name)
        {
            error = error.help(format!("group {name} has a name, so call it `{}`", group.given_name));
        }
        Err(error)
    }

    /// One group or a list of them, all of one dimension.
    pub fn groups(&self, node: &Node, wanted: Wanted) -> Result<Vec<usize>> {
        let groups: Vec<usize> =
            node.one_or_more().iter().map(|item| self.group(item, wanted)).collect::<Result<_>>()?;
        let is_part = |&group: &usize| fits(&self.mesh.groups[group], Wanted::Cells);
        if groups.is_empty() {
            return Err(node.expected("at least one site"));
        } else if groups.iter().any(is_part) && !groups.iter().all(is_part) {
            return Err(node
                .error("heat cannot be spread evenly over both parts and surfaces")
                .help("give each its share, as in `at: {a: 2/3, b: 1/3}`"));
        }
        Ok(groups)
    }

    pub fn site(&self, node: &Node, wanted: Wanted) -> Result<Site> {
        Ok(Site::Groups(self.groups(node, wanted)?))
    }
}
