//! The members of spec blocks: `let`s, conditions, updates and footprints.

use super::{Checker, ERROR};
use crate::*;
use move_syntax::{Loc, ast};

/// What a specification is about.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    /// Also a lambda.
    Function,
    Struct(StructId),
    Module,
    Code,
    Lemma,
    /// A schema that nothing includes.
    Schema,
}

/// A specification that is being collected.
pub(super) struct Draft {
    pub site: Site,
    pub spec: Spec,
}

impl Draft {
    pub fn new(site: Site) -> Draft {
        Draft { site, spec: Spec::default() }
    }

    fn add(&mut self, kind: ConditionKind, properties: &Properties, loc: Loc) {
        self.spec.conditions.push(Condition { kind, properties: properties.clone(), loc });
    }
}

impl<'a> Checker<'_, 'a> {
    /// The `let`s of a block are in force in all of it, and in later blocks.
    pub(super) fn spec_blocks(&mut self, blocks: &[&'a ast::SpecBlock], draft: &mut Draft) {
        let aliases = self.frame.aliases.len();
        for block in blocks {
            self.add_uses(&block.uses);
            self.spec_lets(block, draft);
            block.members.iter().for_each(|member| self.spec_member(member, draft));
            if let Some(proof) = &block.proof {
                self.proof(proof, draft);
            }
        }
        self.frame.aliases.truncate(aliases);
    }

    pub(super) fn spec_lets(&mut self, block: &'a ast::SpecBlock, draft: &mut Draft) {
        for member in &block.members {
            let ast::SpecMemberKind::Let { pattern, ty, value, is_post } = &member.kind else { continue };
            let allows_old = *is_post || draft.site == Site::Code;
            let (pattern, value) = self.with_old(allows_old, |it| it.let_binding(pattern, ty.as_ref(), Some(value)));
            let Some(value) = value else { continue };
            // A schema's `let` may be given an argument that only the later state has.
            let is_post = *is_post || (!self.including.is_empty() && self.post_state_part(&value).is_some());
            if !is_post {
                self.require_pre_state(&value);
            }
            self.spec_lets.extend(pattern.bound_locals().into_iter().map(|local| (local, is_post)));
            draft.spec.lets.push(SpecLet { pattern, value, is_post });
        }
    }

    fn post_state_part(&self, exp: &Exp) -> Option<Loc> {
        let found = exp.find(&mut |part| match &part.kind {
            ExpKind::Result(_) => true,
            ExpKind::Local(local, _) => self.spec_lets.get(local) == Some(&true),
            _ => false,
        });
        found.map(|part| part.loc)
    }

    pub(super) fn require_pre_state(&mut self, exp: &Exp) {
        if let Some(loc) = self.post_state_part(exp) {
            self.error(loc, "invalid reference to post state: this is evaluated before the function runs");
        }
    }

    pub(super) fn spec_member(&mut self, member: &'a ast::SpecMember, draft: &mut Draft) {
        use ast::SpecMemberKind as Kind;
        let (loc, site) = (member.loc, draft.site);
        let (keyword, is_allowed) = match &member.kind {
            Kind::Variable(_) => ("a variable", site == Site::Schema || !self.including.is_empty()),
            Kind::Apply { .. } => ("`apply`", site == Site::Module),
            Kind::Update { .. } => ("`update`", matches!(site, Site::Function | Site::Code | Site::Schema)),
            Kind::Reads(_) => ("`reads`", matches!(site, Site::Function | Site::Schema)),
            Kind::ReadsOf { .. } | Kind::ModifiesOf { .. } => {
                ("a footprint", matches!(site, Site::Function | Site::Struct(_) | Site::Schema))
            }
            Kind::Function(_) | Kind::Lemma(_) | Kind::Ghost { .. } => ("a declaration", site != Site::Code),
            Kind::GhostField { .. } => ("a ghost field", matches!(site, Site::Struct(_)) && self.including.is_empty()),
            Kind::Condition(condition) => allowed(&condition.kind, site),
            Kind::Let { .. } | Kind::Include { .. } | Kind::Pragma(_) => ("", true),
        };
        if !is_allowed {
            return self.error(loc, format!("{keyword} is not allowed in this context"));
        }
        match &member.kind {
            Kind::Condition(condition) => self.condition(condition, draft, loc),
            Kind::Pragma(pragmas) => draft.spec.pragmas.0.extend(self.pragmas(pragmas).0),
            Kind::Include { properties, schema } => {
                let properties = self.properties(properties);
                if !properties.is_set("deactivated") {
                    self.include(schema, &properties, draft);
                }
            }
            Kind::Update { target, value } => {
                let target = self.exp(target, None);
                if !(is_in_ghost(&target) || site == Site::Code && self.is_ghost_field(&target) || target.ty == ERROR) {
                    self.error(
                        target.loc,
                        "`update` needs a `global` variable of specifications as its target, or in code a ghost field",
                    );
                }
                let value = self.with_old(true, |checker| checker.check(value, &target.ty));
                draft.add(ConditionKind::Update { target, value }, &Properties::default(), loc);
            }
            Kind::GhostField { field, initial: Some(initial) } => {
                if let Some(target) = self.bound_value(&field.name).filter(|it| self.is_ghost_field(it)) {
                    let value = self.before(initial, &target.ty);
                    draft.add(ConditionKind::Update { target, value }, &Properties::default(), loc);
                }
            }
            Kind::Reads(resources) => {
                let resources = self.resources(resources);
                add_resources(draft.spec.reads.get_or_insert(Resources::Listed(Vec::new())), resources);
            }
            Kind::ReadsOf { holder, resources } => {
                let resources = self.resources(resources);
                for footprint in self.footprints(holder, draft, loc).0 {
                    add_resources(&mut draft.spec.footprints[footprint].reads, resources.clone());
                }
            }
            Kind::ModifiesOf { holder, params, targets } => {
                self.scoped(|checker| checker.modifies_of(holder, params, targets.as_deref(), draft, loc))
            }
            _ => {}
        }
    }

    fn is_ghost_field(&self, exp: &Exp) -> bool {
        let ExpKind::Select { base, field } = &exp.kind else { return false };
        let Type::Struct(id, _) = *self.types.resolve(&base.ty).dereferenced() else { return false };
        field.0.iter().all(|&(variant, position)| position >= self.program()[id].variants[variant].fields.len())
    }

    fn condition(&mut self, condition: &'a ast::Condition, draft: &mut Draft, loc: Loc) {
        use ast::ConditionKind as Kind;
        let properties = self.properties(&condition.properties);
        if properties.is_set("deactivated") {
            return;
        }
        if !condition.type_params.is_empty() && (draft.site != Site::Module || !self.including.is_empty()) {
            return self.error(loc, "only an invariant or an axiom of a module can have type parameters");
        }
        let in_code = draft.site == Site::Code;
        let kinds = match &condition.kind {
            Kind::Requires(exp) => vec![ConditionKind::Requires(self.before(exp, &Type::Bool))],
            Kind::Ensures(exp) | Kind::UpdateInvariant(exp) => {
                vec![ConditionKind::Ensures(self.after(exp, &Type::Bool))]
            }
            Kind::AbortsIf { condition, code } => {
                let condition = self.before(condition, &Type::Bool);
                vec![ConditionKind::AbortsIf { condition, code: code.as_ref().map(|it| self.before(it, &Type::Num)) }]
            }
            Kind::AbortsWith(codes) => {
                vec![ConditionKind::AbortsWith(codes.iter().map(|code| self.before(code, &Type::Num)).collect())]
            }
            Kind::Modifies(targets) => targets.iter().map(|it| ConditionKind::Modifies(self.modified(it))).collect(),
            Kind::Emits { message, handle, condition } => {
                let [message, handle] = [message, &**handle].map(|exp| self.with_old(true, |it| it.exp(exp, None)));
                let condition = condition.as_ref().map(|condition| self.after(condition, &Type::Bool));
                vec![ConditionKind::Emits { message, handle, condition }]
            }
            Kind::Assert(exp) => vec![ConditionKind::Assert(self.after(exp, &Type::Bool))],
            Kind::Assume(exp) => vec![ConditionKind::Assume(self.after(exp, &Type::Bool))],
            Kind::Axiom(exp) => vec![ConditionKind::Assume(self.before(exp, &Type::Bool))],
            Kind::Invariant(exp) if in_code => vec![ConditionKind::Invariant(self.after(exp, &Type::Bool))],
            Kind::Invariant(exp) if draft.site == Site::Function => {
                let exp = self.before(exp, &Type::Bool);
                vec![ConditionKind::Requires(exp.clone()), ConditionKind::Ensures(exp)]
            }
            Kind::Invariant(exp) => vec![ConditionKind::Invariant(self.before(exp, &Type::Bool))],
            Kind::SucceedsIf(_) => return self.error(loc, "`succeeds_if` is not supported; use `aborts_if`"),
            Kind::Decreases(_)
                if draft.spec.conditions.iter().any(|it| matches!(it.kind, ConditionKind::Decreases(_))) =>
            {
                return self.error(loc, "a lemma has at most one `decreases`");
            }
            Kind::Decreases(written) => {
                let parts = written.iter().flat_map(|exp| match &exp.kind {
                    ast::ExpKind::Tuple(parts) => &parts[..],
                    _ => std::slice::from_ref(exp),
                });
                vec![ConditionKind::Decreases(parts.map(|part| self.before(part, &Type::Num)).collect())]
            }
        };
        kinds.into_iter().for_each(|kind| draft.add(kind, &properties, loc));
    }

    /// An expression about one state.
    fn before(&mut self, exp: &'a ast::Exp, ty: &Type) -> Exp {
        let exp = self.with_old(false, |checker| checker.check(exp, ty));
        self.require_pre_state(&exp);
        exp
    }

    fn after(&mut self, exp: &'a ast::Exp, ty: &Type) -> Exp {
        self.with_old(true, |checker| checker.check(exp, ty))
    }

    pub(super) fn modified(&mut self, target: &'a ast::Exp) -> Exp {
        let target = self.with_old(true, |checker| checker.exp(target, None));
        if !matches!(target.kind, ExpKind::Global(_) | ExpKind::Ghost(..)) && target.ty != ERROR {
            return self.fail(target.loc, "expected a resource at an address, as in `global<R>(a)` or `R[a]`");
        }
        target
    }

    pub(super) fn resources(&mut self, resources: &'a ast::Resources) -> Resources {
        let ast::Resources::Listed(written) = resources else { return Resources::Any };
        let resource = |written: &'a ast::Type| {
            let ty = self.value_type(written);
            self.require_resource(&ty, written.loc);
            ty
        };
        Resources::Listed(written.iter().map(resource).collect())
    }

    /// The positions in `draft` of the footprints of what `holder` names, which for the field of an enum may be
    /// several, and the types of that function's parameters.
    fn footprints(&mut self, holder: &'a ast::Exp, draft: &mut Draft, loc: Loc) -> (Vec<usize>, Vec<Type>) {
        let value = self.exp(holder, None);
        let holders = match (&value.kind, draft.site) {
            (ExpKind::Select { base, field }, Site::Struct(_))
                if matches!(base.kind, ExpKind::Local(LocalId(0), _)) =>
            {
                field.0.iter().map(|&(variant, position)| Holder::Field { variant, position }).collect()
            }
            (ExpKind::Local(local, _), Site::Function | Site::Schema) if !self.spec_lets.contains_key(local) => {
                vec![Holder::Param(*local)]
            }
            _ => Vec::new(),
        };
        let function = self.types.function_type(&self.wrapped(&value.ty).unwrap_or_else(|| value.ty.clone()));
        let Some(function) = function.filter(|_| !holders.is_empty()) else {
            if value.ty != ERROR {
                self.error(holder.loc, "expected a parameter or a field of a function type");
            }
            return (Vec::new(), Vec::new());
        };
        let footprints = &mut draft.spec.footprints;
        let position = |holder| {
            footprints.iter().position(|footprint| footprint.holder == holder).unwrap_or_else(|| {
                let reads = Resources::Listed(Vec::new());
                footprints.push(DeclaredFootprint { holder, loc, reads, writes_any: false, writes: Vec::new() });
                footprints.len() - 1
            })
        };
        (holders.into_iter().map(position).collect(), function.params.clone())
    }

    fn modifies_of(
        &mut self,
        holder: &'a ast::Exp,
        written: &'a [ast::TypedName],
        targets: Option<&'a [ast::Exp]>,
        draft: &mut Draft,
        loc: Loc,
    ) {
        let (footprints, types) = self.footprints(holder, draft, loc);
        let mut params = Vec::new();
        for (index, param) in written.iter().enumerate() {
            let ty = self.value_type(&param.ty);
            match types.get(index) {
                Some(declared) => self.expect_type(param.ty.loc, declared, &ty),
                None if footprints.is_empty() => {}
                None => self.error(param.name.loc, "the function has no parameter at this position"),
            }
            params.push(self.declare_local(&param.name, ty));
        }
        let mut writes = Vec::new();
        for target in targets.unwrap_or_default() {
            let target = self.modified(target);
            if let ExpKind::Ghost(..) = target.kind {
                self.error(target.loc, "`modifies_of` lists resources, not variables of specifications");
            }
            writes.push(DeclaredWrite { params: params.clone(), target });
        }
        for footprint in footprints {
            let footprint = &mut draft.spec.footprints[footprint];
            footprint.writes_any |= targets.is_none();
            footprint.writes.extend(writes.iter().cloned());
        }
    }
}

/// The keyword of a condition, and whether it may stand at `site`.
fn allowed(kind: &ast::ConditionKind, site: Site) -> (&'static str, bool) {
    use ast::ConditionKind::*;
    let (keyword, sites): (_, &[Site]) = match kind {
        Requires(_) => ("`requires`", &[Site::Function, Site::Lemma]),
        Ensures(_) => ("`ensures`", &[Site::Function, Site::Lemma]),
        AbortsIf { .. } => ("`aborts_if`", &[Site::Function]),
        AbortsWith(_) => ("`aborts_with`", &[Site::Function]),
        Modifies(_) => ("`modifies`", &[Site::Function]),
        Emits { .. } => ("`emits`", &[Site::Function]),
        Assert(_) => ("`assert`", &[Site::Code]),
        Assume(_) => ("`assume`", &[Site::Code]),
        UpdateInvariant(_) => ("`invariant update`", &[Site::Module]),
        Axiom(_) => ("`axiom`", &[Site::Module]),
        Invariant(_) => return ("`invariant`", site != Site::Lemma),
        Decreases(_) => return ("`decreases`", site == Site::Lemma),
        SucceedsIf(_) => return ("", true),
    };
    (keyword, site == Site::Schema || sites.contains(&site))
}

fn is_in_ghost(target: &Exp) -> bool {
    match &target.kind {
        ExpKind::Select { base, .. } => is_in_ghost(base),
        kind => matches!(kind, ExpKind::Ghost(..)),
    }
}

fn add_resources(all: &mut Resources, more: Resources) {
    match (&mut *all, more) {
        (Resources::Listed(all), Resources::Listed(more)) => all.extend(more),
        _ => *all = Resources::Any,
    }
}
