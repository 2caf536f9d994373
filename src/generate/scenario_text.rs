//! The text of a scenario file.

use toml::Value;

use crate::target::Setting;

/// The title of the step that sends the generated command.
pub const SUBJECT: &str = "generated command";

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

    pub fn text(&self, title: &str, zone: &str) -> String {
        let [title, zone] = [title, zone].map(Value::from);
        let mut text = format!(
            "format = 1\n\n[[case]]\nname = \"generated\"\ntitle = {title}\nzone = {{ id = {zone} }}\n"
        );
        for step in &self.steps {
            text.push_str("\n[[case.step]]\n");
            text.push_str(&step.keys);
            if !step.expectations.is_empty() {
                text.push_str(&format!("expect = [\n{}]\n", step.expectations));
            }
        }
        text
    }
}

#[derive(Default)]
pub struct StepText {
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

    pub fn when(self, condition: &str) -> Self {
        self.key("when", condition)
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

    pub fn setting(self, setting: Setting) -> Self {
        self.key("setting", setting.to_string())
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
