//! Command templates, and the values and conditions written inside scenarios.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::error::Error as _;
use std::sync::{Arc, OnceLock};

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};

use super::Binding;
use super::names::BUILT_IN;
use crate::rules::result_code;
use crate::xml;

/// The names under which inline text is rendered. Values are escaped in all but plain text.
const PLAIN_TEXT: &str = "(text)";
const INLINE_XML: &str = "(xml)";

/// The variables that a step can see.
#[derive(Clone, Debug, Default)]
pub struct Scope(Arc<BTreeMap<Arc<str>, Value>>);

impl Scope {
    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        Arc::make_mut(&mut self.0).insert(name.into(), value.into());
    }

    /// Gives these variables the values that they have in `outer`.
    pub fn restore(&mut self, bindings: &[Binding], outer: &Self) {
        for Binding { name, .. } in bindings {
            match outer.get(name) {
                Some(value) => self.set(name, value),
                None => drop(Arc::make_mut(&mut self.0).remove(name.as_str())),
            }
        }
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (&**name, value))
    }

    fn context(&self) -> Value {
        Value::from_dyn_object(self.0.clone())
    }
}

/// A value from a scenario. Text in it may hold `{{ expressions }}`.
#[derive(Clone, Debug)]
pub struct Templated(pub toml::Value);

/// What a piece of text in a value turns out to be.
enum Piece<'a> {
    /// One expression and nothing else: the value keeps its type.
    Expression(&'a str),
    Text(&'a str),
    /// `{ xml = "..." }`: markup that is inserted as it is.
    Xml(&'a str),
}

fn piece(value: &toml::Value) -> Option<Piece<'_>> {
    if let Some(table) = value.as_table().filter(|table| table.len() == 1) {
        return table.get("xml")?.as_str().map(Piece::Xml);
    }
    let text = value.as_str()?;
    let inner = text
        .strip_prefix("{{")
        .and_then(|rest| rest.strip_suffix("}}"));
    Some(
        inner
            .filter(|inner| !inner.contains("{{"))
            .map_or(Piece::Text(text), Piece::Expression),
    )
}

fn is_boundary(c: char) -> bool {
    !c.is_ascii_alphanumeric() && c != '_'
}

pub struct Templates {
    environment: Environment<'static>,
    outlines: BTreeMap<String, Outline>,
}

struct Outline {
    reads: HashSet<String>,
    /// The text in double quotes, where the names of included templates are.
    quoted: Vec<String>,
    parameters: OnceLock<BTreeSet<String>>,
}

impl Templates {
    /// `add_functions` gives templates the functions that belong to a run.
    pub fn new(add_functions: fn(&mut Environment<'static>)) -> Self {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        if let Ok(syntax) = SyntaxConfig::builder()
            .trim_blocks(true)
            .lstrip_blocks(true)
            .build()
        {
            environment.set_syntax(syntax);
        }
        environment.set_auto_escape_callback(|name| match name {
            PLAIN_TEXT => AutoEscape::None,
            _ => AutoEscape::Html,
        });
        environment.set_formatter(|output, state, value| {
            // XML spells its booleans in lower case.
            let text = match bool::try_from(value.clone()) {
                Ok(boolean) => boolean.to_string(),
                Err(_) if value.is_none() => String::new(),
                Err(_) => value.to_string(),
            };
            let verbatim = value.is_safe() || *state.auto_escape() == AutoEscape::None;
            Ok(output.write_str(&if verbatim {
                text.as_str().into()
            } else {
                xml::escape(&text)
            })?)
        });
        environment.add_filter("meaning", |code: Option<u16>| {
            code.map_or("no result".into(), result_code::with_meaning)
        });
        add_functions(&mut environment);
        Self {
            environment,
            outlines: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, name: &str, text: &str) -> Result<(), Error> {
        self.environment
            .add_template_owned(name.to_owned(), text.to_owned())?;
        let mut reads = self
            .environment
            .get_template(name)?
            .undeclared_variables(false);
        // minijinja overlooks a variable that is only sliced, as in `expiry[:10]`.
        let sliced = text
            .split('[')
            .filter_map(|before| before.rsplit(is_boundary).next());
        reads.extend(sliced.map(str::to_owned));
        let outline = Outline {
            reads,
            quoted: text.split('"').map(str::to_owned).collect(),
            parameters: OnceLock::new(),
        };
        self.outlines.insert(name.to_owned(), outline);
        // Any other template may include this one.
        for outline in self.outlines.values_mut() {
            outline.parameters.take();
        }
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.outlines.keys().map(String::as_str)
    }

    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.environment.globals().map(|(name, _)| name)
    }

    pub fn render(&self, name: &str, scope: &Scope) -> Result<String, Error> {
        let rendered = self.environment.get_template(name)?.render(scope.context());
        rendered.map_err(|error| self.name_unset(&error, scope).unwrap_or(error))
    }

    /// The user cannot look at a built-in template, so a line number alone does not help.
    fn name_unset(&self, error: &Error, scope: &Scope) -> Option<Error> {
        let causes = std::iter::successors(Some(error), |it| (*it).source()?.downcast_ref());
        let error = causes
            .last()
            .filter(|it| it.kind() == ErrorKind::UndefinedError)?;
        let (name, number) = error.name().zip(error.line())?;
        let template = self.environment.get_template(name).ok()?;
        let line = template.source().lines().nth(number.checked_sub(1)?)?;
        let (reads, functions) = (
            template.undeclared_variables(false),
            Vec::from_iter(self.functions()),
        );
        let unset = line.split(is_boundary).filter(|word| {
            reads.contains(*word) && scope.get(word).is_none() && !functions.contains(word)
        });
        let unset = Vec::from_iter(BTreeSet::from_iter(unset));
        let detail = format!(
            "the template `{name}` needs `{}`; set it with `let`, `with` or a fixture in `given`",
            unset.join("` or `")
        );
        (!unset.is_empty()).then(|| Error::new(ErrorKind::UndefinedError, detail))
    }

    pub fn render_xml(&self, text: &str, scope: &Scope) -> Result<String, Error> {
        self.environment
            .render_named_str(INLINE_XML, text, scope.context())
    }

    pub fn expression(&self, expression: &str, scope: &Scope) -> Result<Value, Error> {
        let value = self
            .environment
            .compile_expression(expression)?
            .eval(scope.context())?;
        if value.is_undefined() {
            return Err(Error::new(
                ErrorKind::UndefinedError,
                expression.trim().to_owned(),
            ));
        }
        Ok(value)
    }

    /// An absent condition holds.
    pub fn holds(&self, condition: Option<&str>, scope: &Scope) -> Result<bool, Error> {
        condition.map_or(Ok(true), |condition| {
            Ok(self.expression(condition, scope)?.is_true())
        })
    }

    pub fn value(&self, value: &Templated, scope: &Scope) -> Result<Value, Error> {
        self.evaluate(&value.0, scope)
    }

    fn evaluate(&self, value: &toml::Value, scope: &Scope) -> Result<Value, Error> {
        match (piece(value), value) {
            (Some(Piece::Expression(expression)), _) => self.expression(expression, scope),
            (Some(Piece::Xml(text)), _) => {
                self.render_xml(text, scope).map(Value::from_safe_string)
            }
            (Some(Piece::Text(text)), _) if !text.contains('{') => Ok(text.into()),
            (Some(Piece::Text(text)), _) => self
                .environment
                .render_named_str(PLAIN_TEXT, text, scope.context())
                .map(Value::from),
            (None, toml::Value::Array(items)) => items
                .iter()
                .map(|item| self.evaluate(item, scope))
                .collect(),
            (None, toml::Value::Table(table)) => {
                let pairs = table
                    .iter()
                    .map(|(key, item)| Ok((key.as_str(), self.evaluate(item, scope)?)));
                Ok(Value::from_pairs(pairs.collect::<Result<Vec<_>, Error>>()?))
            }
            (None, toml::Value::Datetime(date)) => Ok(date.to_string().into()),
            (None, scalar) => Ok(Serde(scalar).into()),
        }
    }

    /// Checks a value's syntax, and gives the dotted names that it reads.
    pub(super) fn reads_of_value(&self, value: &toml::Value) -> Result<HashSet<String>, Error> {
        let items: Vec<_> = match (piece(value), value) {
            (Some(Piece::Expression(expression)), _) => {
                return self.reads_of_expression(expression);
            }
            (Some(Piece::Text(text) | Piece::Xml(text)), _) => return self.reads_of_text(text),
            (None, toml::Value::Array(items)) => items.iter().collect(),
            (None, toml::Value::Table(table)) => table.values().collect(),
            (None, _) => Vec::new(),
        };
        let mut reads = HashSet::new();
        for item in items {
            reads.extend(self.reads_of_value(item)?);
        }
        Ok(reads)
    }

    pub fn reads_of_expression(&self, expression: &str) -> Result<HashSet<String>, Error> {
        Ok(self
            .environment
            .compile_expression(expression)?
            .undeclared_variables(true))
    }

    pub(super) fn reads_of_text(&self, text: &str) -> Result<HashSet<String>, Error> {
        Ok(self
            .environment
            .template_from_named_str(PLAIN_TEXT, text)?
            .undeclared_variables(true))
    }

    /// Those of a template's parameters that a scenario sets.
    pub fn variables(&self, name: &str) -> Vec<String> {
        let given = BUILT_IN
            .into_iter()
            .chain(["zone", ""])
            .chain(self.functions());
        let given = BTreeSet::from_iter(given);
        let parameters = self.parameters(name).into_iter().flatten();
        parameters
            .filter(|it| !given.contains(it.as_str()))
            .cloned()
            .collect()
    }

    /// The variables that a template reads, with those of the templates that it includes.
    pub(super) fn parameters(&self, name: &str) -> Option<&BTreeSet<String>> {
        let known = &self.outlines.get(name)?.parameters;
        Some(known.get_or_init(|| self.gather_parameters(name)))
    }

    fn gather_parameters(&self, name: &str) -> BTreeSet<String> {
        let mut parameters = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut pending = Vec::from_iter(self.outlines.get_key_value(name));
        while let Some((name, outline)) = pending.pop() {
            if seen.insert(name) {
                parameters.extend(outline.reads.iter().cloned());
                pending.extend(
                    outline
                        .quoted
                        .iter()
                        .filter_map(|name| self.outlines.get_key_value(name)),
                );
            }
        }
        parameters
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_escaped_once_and_only_in_xml() {
        let templates = Templates::new(|_| {});
        let mut scope = Scope::default();
        scope.set("id", "a<&\"");
        let written: toml::Table =
            "text = '{{ id }}!'\nmarkup = { xml = '<b>{{ id }}</b>' }\nlist = '{{ [id] }}'"
                .parse()
                .unwrap();
        for (name, value) in written {
            scope.set(&name, templates.value(&Templated(value), &scope).unwrap());
        }
        let xml = templates.render_xml(
            "{{ text }}{{ markup }}{{ list | length }}{{ true }}",
            &scope,
        );
        assert_eq!(
            xml.unwrap(),
            "a&lt;&amp;&quot;!<b>a&lt;&amp;&quot;</b>1true"
        );
    }

    #[test]
    fn the_variable_that_an_included_template_lacks_is_named() {
        let mut templates = Templates::new(|_| {});
        templates
            .add("inner", "{{ id }}\n{{ id }}{{ contacts.main }}")
            .unwrap();
        templates.add("outer", "{% include \"inner\" %}").unwrap();
        let mut scope = Scope::default();
        scope.set("id", 1);
        let error = templates.render("outer", &scope).unwrap_err().to_string();
        assert!(error.contains("`inner` needs `contacts`;"), "{error}");
    }

    #[test]
    fn an_unknown_name_is_never_empty_text() {
        let templates = Templates::new(|_| {});
        assert!(
            templates
                .render_xml("{{ absent }}", &Scope::default())
                .is_err()
        );
        assert!(templates.holds(Some("absent"), &Scope::default()).is_err());
    }
}
