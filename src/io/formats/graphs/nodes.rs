//! The nodes of a graph, with their labels and positions.

use rustc_hash::FxHashSet;

use crate::Network;
use crate::io::formats::NodeNames;
use crate::io::formats::text::quoted;
use crate::model::hint::Hint::NodeCapacities;
use crate::model::network::{Aliases, Numbering};

#[derive(Default)]
struct Node {
    id: String,
    is_declared: bool,
    label: Option<String>,
    name: Option<String>,
    position: [Option<f64>; 2],
}

/// Nodes in the order in which the file first names them.
#[derive(Default)]
pub(super) struct Nodes {
    numbering: Numbering,
    all: Vec<Node>,
    /// An attribute that looks like a limit on the flow through a node.
    capacity: Option<String>,
}

impl Nodes {
    /// The node with this `id`, declared or not.
    pub fn find(&mut self, id: &str) -> u32 {
        let node = self.numbering.text(id);
        if node as usize == self.all.len() {
            self.all.push(Node {
                id: id.into(),
                ..Node::default()
            });
        }
        node
    }

    pub fn declare(&mut self, id: &str) -> Result<u32, String> {
        let node = self.find(id);
        match std::mem::replace(&mut self.all[node as usize].is_declared, true) {
            true => Err(format!("two nodes have the id {}", quoted(id))),
            false => Ok(node),
        }
    }

    /// The id of a node that only an edge names.
    pub fn undeclared(&self) -> Option<&str> {
        Some(&self.all.iter().find(|it| !it.is_declared)?.id)
    }

    /// Keeps the attribute of `node`, if it is of use.
    pub fn set(&mut self, node: u32, attribute: &str, value: &str) {
        let (node, value) = (&mut self.all[node as usize], value.trim());
        let coordinate = || value.parse().ok().filter(|it: &f64| it.is_finite());
        match attribute.to_ascii_lowercase().as_str() {
            _ if value.is_empty() => {}
            "label" => node.label = Some(value.into()),
            "name" => node.name = Some(value.into()),
            "x" => node.position[0] = coordinate(),
            "y" => node.position[1] = coordinate(),
            "lon" | "longitude" => node.position[0] = node.position[0].or_else(coordinate),
            "lat" | "latitude" => node.position[1] = node.position[1].or_else(coordinate),
            other if other.contains("capacit") => self.capacity = Some(attribute.into()),
            _ => {}
        }
    }

    /// Gives `network`, whose nodes came from here, its ids, aliases and positions. Without the
    /// user's word, `usual` says what names the nodes.
    pub fn finish(
        mut self,
        network: &mut Network,
        file: &str,
        asked: Option<NodeNames>,
        usual: NodeNames,
    ) -> Result<(), String> {
        if let Some(attribute) = &self.capacity {
            log::warn!(
                "{file}: the attribute {} of its nodes is not read; {NodeCapacities} limits the flow through nodes",
                quoted(attribute)
            );
        }
        let position = |node: &Node| Some([node.position[0]?, node.position[1]?]);
        if self.all.iter().any(|it| position(it).is_some()) {
            let positions = self
                .all
                .iter()
                .map(|it| position(it).unwrap_or([f64::NAN; 2]));
            network.coordinates = Some(positions.collect());
        }
        let labels = self.all.iter_mut().zip(0..);
        let labels =
            labels.filter_map(|(it, node)| Some((it.label.take().or(it.name.take())?, node)));
        let mut labels: Vec<(String, u32)> = labels.collect();
        if labels
            .iter()
            .map(|it| &it.0)
            .collect::<FxHashSet<_>>()
            .len()
            < labels.len()
        {
            labels.clear();
        }
        let is_labelled = labels.len() == self.all.len();
        if asked == Some(NodeNames::Label) && !is_labelled {
            return Err("--node-names label needs each node to have a label of its own".into());
        }
        let are_ids = is_labelled && asked.unwrap_or(usual) == NodeNames::Label;
        if are_ids {
            self.numbering = Numbering::default();
            labels.iter().for_each(|it| _ = self.numbering.text(&it.0));
            labels = self.all.into_iter().map(|it| it.id).zip(0..).collect();
        }
        if asked.is_none() {
            network.aliases = Aliases {
                names: labels,
                are_ids,
            };
        }
        self.numbering.finish(network)
    }
}
