//! The JSON Schema of a case, for editors.

use serde_json::{Map, Value as Json, json};

use super::built_in_names;
use super::form::{self, Field, Form};
use crate::physics::{Plugin, Registry, Role, Takes};

fn reference(name: &str) -> Json {
    json!({"$ref": format!("#/definitions/{name}")})
}

/// Draft 7 ignores what stands beside a `$ref`.
fn described(schema: Json, description: &str) -> Json {
    let mut schema = if schema.get("$ref").is_some() { json!({"allOf": [schema]}) } else { schema };
    schema["description"] = description.into();
    schema
}

fn object<'a>(properties: impl Iterator<Item = (&'a str, Json)>) -> Json {
    let mut properties: Map<String, Json> = properties.map(|(key, schema)| (key.into(), schema)).collect();
    properties.insert("<<".into(), json!({"description": "Takes in the keys of another map"}));
    json!({"type": ["object", "null"], "properties": properties, "additionalProperties": false})
}

struct Schema<'a>(&'a Registry);

impl Schema<'_> {
    fn fields(&self, fields: &'static [Field]) -> impl Iterator<Item = (&'static str, Json)> {
        fields.iter().map(|Field(key, form, meaning)| (*key, described(self.of(form), meaning)))
    }

    fn models(&self, roles: &[Role]) -> impl Iterator<Item = (&'static str, Json)> {
        let fitting = self.0.iter().filter(|plugin| roles.contains(&plugin.role));
        fitting.map(|plugin| {
            (plugin.name, described(reference(&format!("model.{}", plugin.name)), plugin.summary))
        })
    }

    fn of(&self, form: &Form) -> Json {
        match form {
            Form::Value => reference("value"),
            Form::Material => reference("material"),
            Form::Fluid => reference("fluid"),
            Form::Word => json!({"type": ["string", "number"]}),
            Form::Flag => json!({"type": "boolean"}),
            Form::Choice(words) => Self::choice(words),
            Form::Keys(fields) => object(self.fields(fields)),
            Form::Named(each) => json!({"type": ["object", "null"], "additionalProperties": self.of(each)}),
            Form::List(each) => json!({"type": "array", "items": self.of(each)}),
            Form::Any(forms) => json!({"anyOf": forms.iter().map(|form| self.of(form)).collect::<Vec<_>>()}),
            Form::Coefficient(roles) => json!({"anyOf": [reference("value"), object(self.models(roles))]}),
            Form::Release(fields) => object(self.fields(fields).chain(self.models(form::LOSSES))),
        }
    }

    fn choice(words: &[&str]) -> Json {
        let numbers = words.iter().filter_map(|word| word.parse::<u32>().ok()).map(Json::from);
        json!({"enum": numbers.chain(words.iter().map(|&word| word.into())).collect::<Vec<_>>()})
    }

    fn plugin(&self, plugin: &Plugin) -> Json {
        object(plugin.keys.iter().map(|key| {
            let schema = match &key.takes {
                Takes::Quantity(_) => self.of(&Form::Value),
                Takes::Choice(words) => Self::choice(words),
                Takes::Fluid => self.of(&Form::Fluid),
                Takes::Material => self.of(&Form::Material),
                Takes::Point => self.of(&form::POINT),
                Takes::Site(_) => self.of(&form::WORDS),
            };
            (key.name, described(schema, &format!("{} ({})", key.meaning, key.form())))
        }))
    }
}

/// With the plug-ins of `registry`.
pub(crate) fn schema(registry: &Registry) -> String {
    let (own, [materials, fluids]) = (Schema(registry), built_in_names());
    let named =
        |names, fields| json!({"anyOf": [{"enum": names}, own.of(&Form::Word), own.of(&Form::Keys(fields))]});
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A tribotherm case",
        "type": "object",
        "properties": own.of(&Form::Keys(form::CASE))["properties"],
        "additionalProperties": false,
        "definitions": {
            "value": own.of(&Form::Any(&[Form::Word, Form::Keys(form::FIT), Form::Keys(form::TABLE)])),
            "material": named(materials, form::MATERIAL),
            "fluid": named(fluids, form::FLUID),
        },
    });
    for plugin in registry.iter() {
        schema["definitions"][format!("model.{}", plugin.name)] = own.plugin(plugin);
    }
    format!("{schema:#}\n")
}
