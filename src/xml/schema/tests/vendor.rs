//! Schemas that a target file names.

use super::*;

fn vendor(body: &str) -> Result<Schemas, SchemaError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vendor é.xsd");
    let text = format!(
        "\u{feff}\n<?xml version='1.0'?><schema xmlns='{}' xmlns:c='{}' {body}</schema>",
        kind::XS,
        ns::EPPCOM
    );
    std::fs::write(&path, text).unwrap();
    Schemas::new(Edition::Rfc8334, &[path])
}

#[test]
fn a_vendor_schema_imports_ours_wherever_it_says_they_are() {
    for location in [
        "",
        "schemaLocation='eppcom-1.0.xsd'",
        "schemaLocation='urn:elsewhere'",
    ] {
        let schemas = vendor(&format!(
            "targetNamespace='urn:v'><import namespace='{}' {location}/>\
             <import namespace='{}'/><element name='id' type='c:clIDType'/>",
            ns::EPPCOM,
            ns::XML
        ))
        .unwrap();
        // The file is gone by now, and another thread compiles afresh.
        let check = move |id| schemas.validate(&extended(&format!("<id xmlns='urn:v'>{id}</id>")));
        let [good, bad] = std::thread::spawn(move || ["abc", "a"].map(check))
            .join()
            .unwrap();
        assert_eq!(
            (good.violations.len(), good.unknown_namespaces.len()),
            (0, 0)
        );
        assert_eq!(bad.violations.len(), 1);
    }
}

#[test]
fn a_wrong_vendor_schema_is_refused_by_name() {
    for (body, cause) in [
        (
            "targetNamespace='urn:v'><element name='a' type='c:none'/>",
            "none",
        ),
        ("targetNamespace='urn:v'><element", "not well-formed"),
    ] {
        let error = vendor(body).unwrap_err().to_string();
        assert!(
            error.contains(cause) && error.contains("vendor é.xsd"),
            "{error}"
        );
    }
}

#[test]
fn a_vendors_folder_works_with_its_own_copies_of_our_schemas() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, namespace: &str, body: &str| {
        let text = format!(
            "<?xml version='1.0' encoding='ISO-8859-1'?><!-- \u{a9} -->\
             <schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:c='{}' \
             targetNamespace='{namespace}'>{body}</schema>",
            ns::EPPCOM
        );
        let latin1: Vec<u8> = text.chars().map(|c| c.try_into().unwrap()).collect();
        std::fs::write(folder.path().join(name), latin1).unwrap();
        folder.path().join(name)
    };
    let import =
        |namespace, file| format!("<import namespace='{namespace}' schemaLocation='{file}'/>");
    let loosened = "<simpleType name='clIDType'><restriction base='token'/></simpleType>";
    let copy = save("eppcom.xsd", ns::EPPCOM, loosened);
    let body = import(ns::EPPCOM, "eppcom.xsd") + "<element name='id' type='c:clIDType'/>";
    let own = save("own.XSD", "urn:v", &body);
    let all = save(
        "all.xsd",
        "urn:all",
        &(import(ns::EPPCOM, "eppcom.xsd") + &import("urn:v", "own.XSD")),
    );

    for named in [
        vec![folder.path().to_owned()],
        vec![all],
        vec![copy, own.clone(), own],
    ] {
        let schemas = Schemas::new(Edition::Rfc8334, &named).unwrap();
        let violations = |id| {
            schemas
                .validate(&extended(&format!("<id xmlns='urn:v'>{id}</id>")))
                .violations
                .len()
        };
        assert_eq!(["abc", "a"].map(violations), [0, 1], "{named:?}");
    }
}

/// Each file is a path, a namespace and the content of its `<schema>`.
fn shipped(files: &[(&str, &str, &str)], named: &str) -> Result<Schemas, SchemaError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, namespace, body) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let text = format!(
            "<schema xmlns='{}' xmlns:c='{}' targetNamespace='{namespace}'>{body}</schema>",
            kind::XS,
            ns::EPPCOM
        );
        std::fs::write(path, text).unwrap();
    }
    Schemas::new(Edition::Rfc8334, &[folder.path().join(named)])
}

fn takes(schemas: &Schemas, id: &str) -> bool {
    let validation = schemas.validate(&extended(&format!("<id xmlns='urn:v'>{id}</id>")));
    assert_eq!(validation.unknown_namespaces, []);
    validation.violations.is_empty()
}

#[test]
fn a_copy_of_our_schema_adds_what_the_vendor_uses_and_loosens_nothing() {
    let copy = "<simpleType name='clIDType'><restriction base='token'/></simpleType>\
        <simpleType name='short'><restriction base='c:clIDType'><maxLength value='4'/></restriction></simpleType>\
        <simpleType name='colour'><restriction base='c:short'/></simpleType>\
        <simpleType name='unused'><restriction base='c:none'/></simpleType>";
    let own = format!(
        "<import namespace='{}' schemaLocation='../base/eppcom.xsd'/><element name='id' type='c:colour'/>",
        ns::EPPCOM
    );
    let files = [
        ("base/eppcom.xsd", ns::EPPCOM, copy),
        ("again/eppcom.xsd", ns::EPPCOM, copy),
        ("own/v.xsd", "urn:v", &own),
    ];
    for named in ["", "own", "own/v.xsd"] {
        let schemas = shipped(&files, named).unwrap();
        assert_eq!(
            ["red", "r", "yellow"].map(|id| takes(&schemas, id)),
            [true, false, false]
        );
    }
}

#[test]
fn a_schema_may_stand_in_several_subfolders_unless_the_copies_differ() {
    let (number, date) = (
        "<element name='id' type='int'/>",
        "<element name='id' type='date'/>",
    );
    let files = [
        ("a/xsd/v.xsd", "urn:v", number),
        ("a/xsd/old/v.xsd", "urn:v", date),
        ("b/xsd/v.xsd", "urn:v", number),
        ("c/xsd/v.xsd", "urn:v", date),
    ];
    let schemas = shipped(&files[..3], "").unwrap();
    assert!(takes(&schemas, "1") && !takes(&schemas, "2026-01-01"));
    let error = shipped(&files, "").unwrap_err().to_string();
    assert!(
        error.contains("define `id` of urn:v in different ways"),
        "{error}"
    );
}
