//! The entities that are still wanted, and why the others are not.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::document::Hidden;
use super::entity::{Content, Entity, some_of};
use super::layers::LayerChoice;
use crate::io::features::Features;
use crate::io::heights::lies_apart;

pub struct Selection {
    pub entities: Vec<Entity>,
    /// Gathers the warnings and what is left out.
    pub log: Features,
}

impl Selection {
    /// `why` may hold `{layers}` and `{types}`, for theirs.
    pub fn drop(&mut self, noun: &str, why: &str, mut is_unwanted: impl FnMut(&Entity) -> bool) {
        let (mut count, mut kinds) = (0, HashSet::new());
        for entity in self.entities.extract_if(.., |entity| is_unwanted(entity)) {
            count += entity.count();
            kinds.insert(entity.properties);
        }
        let layers = some_of(kinds.iter().map(|kind| &*kind.layer));
        let types = some_of(kinds.iter().map(|kind| &*kind.entity_type));
        self.log.leave_out(count, noun, &why.replace("{layers}", &layers).replace("{types}", &types));
    }

    pub fn has(&self, is_sought: impl Fn(&Entity) -> bool) -> bool {
        self.entities.iter().any(is_sought)
    }

    pub fn layers(&self) -> Vec<String> {
        let mut names = BTreeSet::new();
        for entity in &self.entities {
            names.insert(entity.layer());
            names.extend(entity.outer_layers().filter(|_| entity.has_faces()));
        }
        names.into_iter().map(String::from).collect()
    }

    /// A surface in a block also answers to the layer that the block is inserted on.
    pub fn keep_layers(&mut self, choice: &LayerChoice) {
        self.entities.retain(|entity| {
            choice.takes(entity.layer())
                || (entity.has_faces() && entity.outer_layers().any(|layer| choice.takes(layer)))
        });
    }

    pub fn drop_unread(&mut self) {
        let is_unread = |entity: &Entity| matches!(entity.content, Content::Unread);
        let is_custom = |entity: &Entity| {
            let name = &entity.properties.entity_type;
            is_unread(entity) && (name.starts_with("AECC") || name == "ACAD_PROXY_ENTITY")
        };
        let why = "on {layers} that only the program that made them can read, as with Civil 3D's points and \
                   surfaces (explode them there, or export LandXML)";
        self.drop("object", why, is_custom);
        self.drop("object", "that cannot be read ({types}) on {layers}", is_unread);
    }

    /// A finished plan often hides the survey that it was drawn from. So hidden layers are used after all
    /// if nothing else `is_useful`.
    pub fn drop_hidden(
        &mut self,
        hidden: &HashMap<String, Hidden>,
        choice: &LayerChoice,
        is_useful: impl Fn(&Entity) -> bool,
    ) {
        if hidden.is_empty() {
            return;
        }
        let hiding_layer = |entity: &Entity| -> Option<String> {
            let state = |layer: &str| hidden.get(&layer.to_uppercase()).filter(|_| !choice.names(layer));
            let frozen = entity.outer_layers().find(|layer| state(layer) == Some(&Hidden::Frozen));
            let own = state(entity.layer()).map(|_| entity.layer());
            own.or(frozen).filter(|_| !choice.names(entity.layer())).map(String::from)
        };
        let mut layers = BTreeSet::new();
        layers.extend(self.entities.iter().filter_map(hiding_layer));
        let layers = some_of(layers.iter().map(String::as_str));
        let shows = |entity: &Entity| hiding_layer(entity).is_none();
        if self.has(|entity| is_useful(entity) && shows(entity)) || !self.has(|entity| !shows(entity)) {
            let why = format!("on frozen or switched-off layers ({layers}); name such a layer to use it");
            self.drop("object", &why, |entity| !shows(entity));
        } else {
            self.log.warn(format!(
                "frozen or switched-off layers are used ({layers}), as the others hold nothing to use; name the layers to choose among them"
            ));
        }
    }

    /// Those of the entities that are off height 0.
    pub fn heights(&self) -> impl Iterator<Item = f64> {
        let raised = self.entities.iter().filter(|entity| entity.is_raised());
        raised.flat_map(|entity| entity.content.vertices()).map(|at| at[2])
    }

    pub fn raised_layers(&self) -> HashSet<String> {
        let mut layers = BTreeSet::new();
        layers.extend(self.entities.iter().filter(|entity| entity.is_raised()).map(Entity::layer));
        layers.into_iter().map(String::from).collect()
    }

    /// What a drawing has in plan only, such as frames, fences and symbols, lies at 0.
    pub fn drop_those_in_plan(&mut self) {
        let (is_apart, raised_layers) = (lies_apart(0.0, self.heights()), self.raised_layers());
        // Near sea level, 0 is a height on a layer that has others.
        let is_in_plan =
            |entity: &Entity| !entity.is_raised() && (is_apart || !raised_layers.contains(entity.layer()));
        if !raised_layers.is_empty() {
            let why = "at height 0 on {layers}, as having no height; name such a layer alone to use it";
            self.drop("object", why, is_in_plan);
        }
    }
}
