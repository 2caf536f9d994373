//! Changing a finished response. Paths are local names, each a child of the one before.

use crate::xml::{Element, Node};

pub trait Edit {
    /// Changes every element at a path. `*` stands for any name.
    fn each(&mut self, path: &str, change: &mut dyn FnMut(&mut Element));

    /// Changes this element and every one below it.
    fn everywhere(&mut self, change: &mut dyn FnMut(&mut Element));

    fn keep_children(&mut self, keep: &mut dyn FnMut(&Element) -> bool);

    fn remove(&mut self, path: &str) {
        match path.rsplit_once('/') {
            Some((parent, name)) => self.each(parent, &mut |parent| parent.remove(name)),
            None => self.keep_children(&mut |child| child.name() != path),
        }
    }

    /// Removes all children of one name but the first, from every element at a path.
    fn keep_first(&mut self, path: &str, name: &str) {
        self.each(path, &mut |parent| {
            let mut seen = false;
            parent.keep_children(&mut |child| {
                child.name() != name || !std::mem::replace(&mut seen, true)
            });
        });
    }

    fn replace_text(&mut self, path: &str, text: &str) {
        self.each(path, &mut |element| element.set_text(text));
    }

    fn replace_attribute(&mut self, path: &str, name: &str, value: &str) {
        self.each(path, &mut |element| element.set_attribute(name, value));
    }

    fn insert(&mut self, path: &str, place: usize, child: &Element) {
        self.each(path, &mut |parent| insert(parent, place, child.clone()));
    }
}

impl Edit for Element {
    fn each(&mut self, path: &str, change: &mut dyn FnMut(&mut Element)) {
        let (first, rest) = path.split_once('/').unwrap_or((path, ""));
        for child in self
            .elements_mut()
            .filter(|child| first == "*" || child.name() == first)
        {
            match rest {
                "" => change(child),
                rest => child.each(rest, change),
            }
        }
    }

    fn everywhere(&mut self, change: &mut dyn FnMut(&mut Element)) {
        change(self);
        self.elements_mut()
            .for_each(|child| child.everywhere(change));
    }

    fn keep_children(&mut self, keep: &mut dyn FnMut(&Element) -> bool) {
        self.content_mut().retain(|node| match node {
            Node::Element(child) => keep(child),
            _ => true,
        });
    }
}

/// Puts a child at a place, or at the end if there are fewer.
pub fn insert(parent: &mut Element, place: usize, child: Element) {
    let content = parent.content_mut();
    content.insert(place.min(content.len()), Node::Element(child));
}
