//! The text of a scenario file.

use toml::Value;

use crate::target::Role;

/// The title of the step that sends the generated command.
pub const SUBJECT: &str = "generated command";

/// The title of the step that sends it without its spellings or flaws.
pub const CONTROL: &str = "control: the command as usual";

#[derive(Default)]
pub struct ScenarioText {
    steps: Vec<StepText>,
}

impl ScenarioText {
    pub fn push(&mut self, step: StepText) {
        self.steps.push(step);
    }

    pub fn extend(&mut self, steps: impl IntoIterator<Item = StepText>) {
        self.steps.extend(steps);
    }

    /// Adds steps that run only if a condition holds.
    pub fn extend_when(&mut self, condition: &str, steps: impl IntoIterator<Item = StepText>) {
        self.extend(steps.into_iter().map(|step| step.when(condition)));
    }

    pub fn text(&self, title: &str, zone: &str) -> String {
        let [title, zone] = [title, zone].map(Value::from);
        let mut text = format!(
            "format = 1\n\n[[case]]\nname = \"generated\"\ntitle = {title}\nzone = {{ id = {zone} }}\n"
        );
        for step in &self.steps {
            text.push_str("\n[[case.step]]\n");
            if let Some(condition) = &step.condition {
                text.push_str(&format!("when = {}\n", Value::from(condition.as_str())));
            }
            text.push_str(&step.keys);
            if !step.expectations.is_empty() {
                text.push_str(&format!("expect = [\n{}]\n", step.expectations));
            }
        }
        text
    }
}

#[derive(Clone, Default)]
pub struct StepText {
    condition: Option<String>,
    keys: String,
    expectations: String,
}

impl StepText {
    pub fn titled(title: &str) -> Self {
        Self::default().key("title", title)
    }

    pub fn using(fixture: &str) -> Self {
        Self::default().key("use", fixture)
    }

    pub fn key(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.keys.push_str(&format!("{key} = {}\n", value.into()));
        self
    }

    /// A further condition is tested before the earlier ones.
    pub fn when(mut self, condition: &str) -> Self {
        self.condition = Some(match self.condition {
            Some(earlier) => format!("({condition}) and ({earlier})"),
            None => condition.to_owned(),
        });
        self
    }

    pub fn by(self, role: Role) -> Self {
        match role {
            Role::Main => self,
            Role::Other => self.key("as", role.to_string()),
        }
    }

    /// Keeps the application id that a create gives, or empty text.
    pub fn capture_id(self, variable: &str) -> Self {
        let id = "string(//launch:creData/launch:applicationID)";
        self.key(&format!("capture.{variable}"), id)
    }

    /// Sets a variable for the rest of the case.
    pub fn set(self, variable: &str, expression: &str) -> Self {
        self.key(&format!("let.{variable}"), braced(expression))
    }

    /// Sets a variable for this step.
    pub fn with(self, variable: &str, expression: &str) -> Self {
        self.key(&format!("with.{variable}"), braced(expression))
    }

    pub fn expect(mut self, Expect(pairs): Expect) -> Self {
        let line = format!("  {{ {} }},\n", pairs.join(", "));
        self.expectations.push_str(&line);
        self
    }

    pub fn expect_all(self, expectations: impl IntoIterator<Item = Expect>) -> Self {
        expectations.into_iter().fold(self, Self::expect)
    }
}

pub struct Expect(Vec<String>);

impl Expect {
    pub fn code(codes: impl Into<Value>) -> Self {
        Self(Vec::new()).key("code", codes)
    }

    pub fn not_code(codes: impl Into<Value>) -> Self {
        Self(Vec::new()).key("not_code", codes)
    }

    /// Policy decides.
    pub fn any_result() -> Self {
        Self::code(vec!["success", "error"])
    }

    pub fn xpath(xpath: &str) -> Self {
        Self(Vec::new()).key("xpath", xpath)
    }

    pub fn nothing_at(xpath: &str) -> Self {
        Self::xpath(xpath).key("exists", false)
    }

    /// Holds what is selected to an expression, with `equals`, `includes` or their like.
    pub fn compared(self, comparison: &str, expression: &str) -> Self {
        self.key(comparison, braced(expression))
    }

    pub fn when(self, condition: &str) -> Self {
        self.key("when", condition)
    }

    pub fn rule(self, rule: &str) -> Self {
        self.key("rule", rule)
    }

    /// What a finding shows as expected, where an XPath would say too little.
    pub fn expected(self, words: &str) -> Self {
        self.key("expected", words)
    }

    pub fn message(self, message: &str) -> Self {
        self.key("message", message)
    }

    fn key(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.push(format!("{key} = {}", value.into()));
        self
    }
}

fn braced(expression: &str) -> String {
    format!("{{{{ {expression} }}}}")
}
