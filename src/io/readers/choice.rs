//! Which of a file's layers to read.

use crate::error::Result;
use crate::io::request::{Request, Role};
use crate::io::source::Source;

/// The role to judge a file's layers by. Lines, which may be closed, stand in only where it has no polygons.
pub fn role_to_fit(role: Role, has_layer_for: impl Fn(Role) -> bool) -> Role {
    if role.wants_polygons() && !has_layer_for(role) { Role::Barriers } else { role }
}

/// Of some layers, each with its name and whether it fits the role: the one that was named, else
/// the only one, else the only one that fits.
pub fn choose_layer<T>(
    mut layers: Vec<(String, bool, T)>,
    source: &Source,
    request: &Request,
) -> Result<T, String> {
    let (name, role) = (source.layer.as_deref(), request.role);
    request.tell_layers(&layers.iter().map(|layer| layer.0.clone()).collect::<Vec<_>>());
    let names = |layers: &[(String, bool, T)]| {
        layers.iter().map(|layer| layer.0.as_str()).collect::<Vec<_>>().join(", ")
    };
    let all = names(&layers);
    match name {
        Some(name) => layers.retain(|layer| layer.0.to_lowercase() == name.to_lowercase()),
        None if layers.len() > 1 => layers.retain(|layer| layer.1),
        None => {}
    }
    match (layers.len(), name) {
        (1, _) => Ok(layers.remove(0).2),
        (0, Some(name)) => Err(format!("has no layer '{name}'; name one of: {all}")),
        (0, None) => {
            Err(format!("has no layer of {} (its layers: {all}); give a file that does", role.needs()))
        }
        _ => Err(format!(
            "has several layers that fit; add |layername=NAME to the path, with one of: {}",
            names(&layers)
        )),
    }
}
