//! Reads `#[test]` and `#[expected_failure]`.

use super::Env;
use crate::check::Checker;
use crate::*;
use move_syntax::ast::{self, Attribute, AttributeKind, Setting};

impl<'a> Env<'a> {
    pub(super) fn unit_test(
        &mut self,
        module: ModuleId,
        attributes: &'a [Attribute],
        signature: &ast::Signature,
    ) -> Option<UnitTest> {
        let test = find(attributes, "test")?;
        let mut signers = Vec::new();
        for param in &signature.params {
            let Some(Setting::Literal(ast::Literal::Address(address), _)) = setting(test, param.name.as_str()) else {
                self.error(param.name.loc, format!("`#[test]` gives no address for the parameter `{}`", param.name));
                continue;
            };
            match self.address(self.package(module), address) {
                Ok(address) => signers.push(address),
                Err(error) => self.diagnostics.push(error),
            }
        }
        let failure = find(attributes, "expected_failure");
        let mut abort_code = None;
        if let Some(code) = failure.and_then(|failure| setting(failure, "abort_code")) {
            Checker::run(self, module, &Scope::default(), |checker| abort_code = checker.setting(code).as_u64());
        }
        Some(UnitTest { signers, expects_failure: failure.is_some(), abort_code })
    }
}

fn find<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    attributes.iter().find(|attribute| attribute.name.as_str() == name)
}

/// The `value` in `#[attribute(name = value)]`.
fn setting<'a>(attribute: &'a Attribute, name: &str) -> Option<&'a Setting> {
    let AttributeKind::List(arguments) = &attribute.kind else { return None };
    match &find(arguments, name)?.kind {
        AttributeKind::Assigned(setting) => Some(setting),
        _ => None,
    }
}
